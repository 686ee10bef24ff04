"""What the site calls a kind of document, a type of work and a language."""

from dml_rdf.collection.store.words import language_key, language_names

# Any other, such as that of a user's mapping, is shown by its own name.
_KINDS = {
    "crossref": "Record (Crossref)",
    "datacite": "Record (DataCite)",
    "dim": "Record (DSpace)",
    "dml": "Document (DML)",
    "docbook": "Book or article (DocBook)",
    "docx": "Word document",
    "ead": "Finding aid (EAD)",
    "epub": "E-book (EPUB)",
    "html": "Web page (HTML)",
    "jats": "Journal article (JATS)",
    "marc": "Record (MARC 21)",
    "markdown": "Markdown",
    "mets": "Record (METS)",
    "mods": "Record (MODS)",
    "oai_dc": "Record (Dublin Core)",
    "odt": "OpenDocument text",
    "pdf": "PDF",
    "qdc": "Record (qualified Dublin Core)",
    "svg": "Drawing (SVG)",
    "techrep": "Technical report (Techrep2)",
    "techrep1": "Technical report (Techrep1)",
    "tei": "Edition (TEI)",
    "xml": "Other XML",
    "xoai": "Record (DSpace XOAI)",
}
_TYPES = {"graphic": "Image", "song": "Recording", "post-weblog": "Blog post", "webpage": "Web page"}


def named(value: str, facet: str) -> str:
    if facet == "language":
        language, _, variety = language_key(value).partition("-")
        name = language_names().get(language)
        return f"{name} ({value})" if name and variety else name or value
    if facet == "type":  # CSL puts the narrower word last, as in "article-journal"
        return _TYPES.get(value) or " ".join(reversed(value.split("-"))).replace("_", " ").capitalize()
    return _KINDS.get(value, value) if facet == "kind" else value
