"""Records as items of CSL-JSON, the format of reference managers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from dml_rdf.record.dates import iso_date
from dml_rdf.record.fields import FIELDS, Field, Kind
from dml_rdf.record.identifiers import bare_doi, bare_isbn
from dml_rdf.record.names import name_parts
from dml_rdf.record.work import Record

_TYPES = {"html": "webpage", "jats": "article-journal", "techrep": "report", "techrep1": "report", "epub": "book"}
_DAY = re.compile(r"(\d{4})(?:-(\d\d)(?!:)(?:-(\d\d)(?!:))?)?(?!\d)")  # before a colon, two digits are a time zone's


def csl_items(records: Iterable[Record]) -> Iterator[dict[str, Any]]:
    """An item for each record. Its `id` is a citation key, such as `lovelace1843`, that no other item has."""
    uses: Counter[str] = Counter()
    for record in records:
        item = _csl_item(record)
        uses[key := _citation_key(item)] += 1
        yield {"id": key if uses[key] == 1 else f"{key}-{uses[key]}", **item}


def _csl_item(record: Record) -> dict[str, Any]:
    item: dict[str, Any] = {"type": _TYPES.get(record["kind"], "document")}
    custom = {}  # the one place where CSL's schema allows a variable that it does not define
    for field in FIELDS.values():
        if not (value := record[field.name]):
            continue
        if field.kind is Kind.IDENTIFIER:
            item["DOI"] = next(filter(None, map(bare_doi, value)), None)
            item["ISBN"] = next(filter(None, map(bare_isbn, value)), None)
        elif field.csl:
            item[field.csl] = _csl_value(field, value)
        else:
            custom[field.name] = _csl_value(field, value)
    if record["iri"].startswith(("http://", "https://")):
        item.setdefault("URL", record["iri"])
    return {name: value for name, value in (item | {"custom": custom}).items() if value}


def _csl_value(field: Field, value: Any) -> Any:
    if field.kind is Kind.DATE:
        day = _DAY.match(value) if iso_date(value) else None
        return {"date-parts": [[int(part) for part in day.groups() if part]]} if day else {"literal": value}
    if field.is_list:
        return list(map(name_parts, value)) if field.kind is Kind.AGENT else ", ".join(value)
    return value.replace("_", "-") if field.csl == "language" else value  # pages often give a locale, such as en_US


def _citation_key(item: dict[str, Any]) -> str:
    author = item.get("author", [{}])[0]
    name = author.get("family") or author.get("literal") or item.get("title", "")
    letters = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode().lower()
    word = next((word for word in re.findall("[a-z]+", letters) if word not in ("a", "an", "the")), "work")
    return word + str(item.get("issued", {}).get("date-parts", [[""]])[0][0])
