"""The types of work, by their names in CSL, and what other vocabularies call them."""

import re
from typing import NamedTuple


class WorkType(NamedTuple):
    bibo: str = ""  # its class, if BIBO has one
    bibtex: str = "misc"
    container: str = "Collection"  # the class in BIBO of what it appears in
    synonyms: str = ""  # of schema.org, DCMI, DataCite, Crossref, OpenAIRE and BibTeX, without capitals or spaces


TYPES = {
    "article": WorkType("Article", synonyms="preprint postedcontent"),
    "article-journal": WorkType(
        "AcademicArticle",
        "article",
        "Journal",
        "article journalarticle scholarlyarticle medicalscholarlyarticle researcharticle reviewarticle datapaper",
    ),
    "article-magazine": WorkType("", "article", "Magazine", "magazinearticle"),
    "article-newspaper": WorkType("", "article", "Newspaper", "newsarticle newspaperarticle reportagenewsarticle"),
    "book": WorkType("Book", "book", "Series", "monograph editedbook proceedings conferenceproceedings"),
    "chapter": WorkType("Chapter", "incollection", "Book", "bookchapter bookpart booksection incollection inbook"),
    "paper-conference": WorkType(
        "", "inproceedings", "Proceedings", "conferencepaper conferenceobject proceedingsarticle inproceedings"
    ),
    "thesis": WorkType(
        "Thesis",
        "phdthesis",
        synonyms="dissertation doctoralthesis phdthesis masterthesis mastersthesis bachelorthesis",
    ),
    "report": WorkType("Report", "techreport", "Series", "technicalreport techreport researchreport workingpaper"),
    "webpage": WorkType("Webpage", container="Website", synonyms="website"),
    "post-weblog": WorkType(container="Website", synonyms="blogposting blogpost"),
    "graphic": WorkType("Image", synonyms="stillimage photograph"),
    "motion_picture": WorkType("Film", synonyms="movingimage audiovisual video movie"),
    "song": WorkType("AudioDocument", synonyms="sound audio"),
    "speech": WorkType("Slideshow", synonyms="presentation lecture"),
    "software": WorkType(synonyms="softwaresourcecode"),
    "periodical": WorkType("Periodical", synonyms="journal"),
    **{name: WorkType(name.title()) for name in "bill interview legislation manuscript map patent standard".split()},
    **dict.fromkeys(
        """broadcast classic collection dataset document entry entry-dictionary entry-encyclopedia event figure hearing
        legal_case musical_score pamphlet performance personal_communication post regulation review review-book treaty
        """.split(),
        WorkType(),
    ),
}
_NOT_LETTERS = re.compile("[^a-z]")
_NAMED = {_NOT_LETTERS.sub("", name): name for name in TYPES}
_NAMED |= {word: name for name, row in TYPES.items() for word in f"{row.bibo.lower()} {row.synonyms}".split()}


def csl_type(text: str) -> str | None:
    """The type that a text such as `thesis`, `Book chapter` or `info:eu-repo/semantics/article` names."""
    return text if text in TYPES else _NAMED.get(_NOT_LETTERS.sub("", text.rpartition("/")[2].lower()))
