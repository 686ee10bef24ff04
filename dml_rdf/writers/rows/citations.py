"""Records for reference managers: as items of CSL-JSON, and from those as entries of BibTeX."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import quote

from dml_rdf.record.work import Record

# For each kind of document its type in CSL, and for each of those its type in BibTeX. An @article must name its
# journal, which a record does not hold, so an article is a @misc.
_CSL_TYPES = {"html": "webpage", "jats": "article-journal", "techrep": "report", "techrep1": "report", "epub": "book"}
_BIBTEX_TYPES = {"report": "techreport", "book": "book"}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_ISO_DATE = re.compile(r"(?a)(\d{4})(?:-(0[1-9]|1[0-2])(?:-(0[1-9]|[12]\d|3[01]))?)?(?:T.*|Z|[+-]\d\d:\d\d)?")
_IDENTIFIERS = {"DOI": r"https://doi\.org/(.+)", "ISBN": r"(?i)(?:urn:)?isbn[: ]\s*([\dX-]{10,17})"}

_PARTICLES = frozenset("al bin da de del della den der di do dos du el la le ten ter van von zu".split())
_WORDS_OF_BODIES = frozenset(
    """
    agency association board center centre collaboration college commission committee company consortium corporation
    council department editorial editors foundation gmbh group inc institut institute investigators lab laboratory
    library llc ltd media ministry museum network news office organisation organization press project redaktion
    society staff team the university universität
    """.split()
)
_WORD_OF_A_NAME = re.compile(r"[^\W\d_]+(?:[.'’-]{1,2}[^\W\d_]+)*\.?")

_LATEX = str.maketrans(
    {letter: "\\" + letter for letter in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "`": r"\textasciigrave{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
# BibTeX counts a brace even after a backslash, so where braces do not pair up, each gets an invisible partner.
_LATEX_OF_LONE_BRACES = _LATEX | str.maketrans({"{": r"\{\vphantom{\}}", "}": r"\vphantom{\{}\}"})
_LIGATURES = re.compile(r"([-'])(?=\1)")  # TeX would join two hyphens into a dash
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def csl_items(records: Iterable[Record]) -> Iterator[dict[str, Any]]:
    """Each item's `id` is a citation key, such as `lovelace1843`, that no other item has."""
    uses: Counter[str] = Counter()
    for record in records:
        item = _csl_item(record)
        uses[key := _citation_key(item)] += 1
        yield {"id": key if uses[key] == 1 else f"{key}-{uses[key]}", **item}


def _csl_item(record: Record) -> dict[str, Any]:
    item = {
        "type": _CSL_TYPES.get(record["kind"], "document"),
        "title": record["title"],
        "author": [_name_parts(name) for name in record["creators"]],
        "issued": record["date"] and _date_parts(record["date"]),
        "language": record["language"],
        "abstract": record["description"],
        "keyword": ", ".join(record["subjects"]),
        "publisher": record["publisher"],
        "license": record["license"],
        "URL": record["url"] or (record["iri"] if record["iri"].startswith(("http://", "https://")) else None),
    }
    for name, pattern in _IDENTIFIERS.items():
        item[name] = next((found[1] for one in record["identifiers"] if (found := re.fullmatch(pattern, one))), None)
    return {name: value for name, value in item.items() if value}


def _date_parts(date: str) -> dict[str, Any]:
    found = _ISO_DATE.fullmatch(date)
    return {"date-parts": [[int(part) for part in found.groups() if part]]} if found else {"literal": date}


def _name_parts(name: str) -> dict[str, str]:
    """A name is split only if it looks like a person's: `Ada Lovelace`, `Lovelace, Ada` or `Ludwig van Beethoven`."""
    words = name.replace(",", " ", 1).split()
    is_personal = 2 <= len(words) <= 5 and all(
        _WORD_OF_A_NAME.fullmatch(word)
        and (word[0].isupper() or word in _PARTICLES)
        and word.lower().rstrip(".") not in _WORDS_OF_BODIES
        for word in words
    )
    family, comma, given = (part.strip() for part in name.partition(","))
    if not is_personal or (comma and not (family and given)) or words[-1].endswith(("Jr.", "Jr", "Sr.", "II")):
        return {"literal": name}
    if not comma:
        start = next((place for place, word in enumerate(words) if place and word in _PARTICLES), len(words) - 1)
        family, given = " ".join(words[start:]), " ".join(words[:start])
    return {"family": family, "given": given}


def _citation_key(item: dict[str, Any]) -> str:
    author = item.get("author", [{}])[0]
    name = author.get("family") or author.get("literal") or item.get("title", "")
    letters = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode().lower()
    word = next((word for word in re.findall("[a-z]+", letters) if word not in ("a", "an", "the")), "work")
    return word + str(item.get("issued", {}).get("date-parts", [[""]])[0][0])


def bibtex_entry(item: dict[str, Any]) -> str:
    """The entry for an item of `csl_items`. `date` is for BibLaTeX, as BibTeX has no day."""
    issued = item.get("issued", {})
    date = issued.get("date-parts", [[]])[0]
    entry_type = _BIBTEX_TYPES.get(item["type"], "misc")
    fields = {
        "title": "title" in item and "{" + _latex(item["title"]) + "}",  # the braces keep its capitals
        "author": " and ".join(map(_bibtex_name, item.get("author", []))),
        "year": str(date[0]) if date else _latex(issued.get("literal", "")),
        "date": "-".join(f"{part:0{2 if place else 4}}" for place, part in enumerate(date)),
        "institution" if entry_type == "techreport" else "publisher": _latex(item.get("publisher", "")),
        "language": _latex(item.get("language", "")),
        "abstract": _latex(item.get("abstract", "")),
        "keywords": _latex(item.get("keyword", "")),
        "copyright": _latex(item.get("license", "")),
        "isbn": item.get("ISBN"),
        "doi": _verbatim(item.get("DOI", "")),
        "url": _verbatim(item.get("URL", "")),
    }
    lines = [f"  {name} = {{{value}}},\n" for name, value in fields.items() if value]
    month = f"  month = {_MONTHS[date[1] - 1]},\n" if len(date) > 1 else ""
    return f"@{entry_type}{{{item['id']},\n{''.join(lines)}{month}}}\n"


def _bibtex_name(name: dict[str, str]) -> str:
    return "{" + _latex(name["literal"]) + "}" if "literal" in name else _latex(f"{name['family']}, {name['given']}")


def _latex(text: str) -> str:
    escapes = _LATEX if re.fullmatch(r"(?:[^{}]|\{[^{}]*+\})*+", text) else _LATEX_OF_LONE_BRACES
    return _LIGATURES.sub(r"\1{}", _CONTROLS.sub(" ", text).translate(escapes))


def _verbatim(address: str) -> str:
    """An address is not read as LaTeX, so what could end the field or start a command is percent-encoded."""
    return quote(address, safe="%/:?#[]@!$&'()*+,;=<>", errors="replace")
