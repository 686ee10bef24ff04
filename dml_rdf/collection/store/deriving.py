"""Working out a document's rows from its statements. A harvest does this in its workers, to spare the writer."""

import json
import re
from hashlib import blake2b
from typing import Any, NamedTuple

from dml_rdf.collection.store.names import KEYS, language_key, surname_first
from dml_rdf.collection.store.passages import Passage, find_passages, indexed_words, place_record
from dml_rdf.collection.store.schema import checksum
from dml_rdf.collection.store.words import words_of
from dml_rdf.model.landmarks import Block
from dml_rdf.model.terms import DCT, Node, Statement, Term
from dml_rdf.record.links import find_addresses, find_links, pack_ids
from dml_rdf.record.work import WORK_FIELDS, Record, Value, Work

Row = tuple[Any, ...]
_ORDER_LENGTH = 40  # characters that decide the order of titles and names
compact_json = json.JSONEncoder(separators=(",", ":")).encode


class Extracted(NamedTuple):
    """What reading a document gave."""

    iri: str
    path: str
    kind: str
    subject: Node
    statements: list[Statement]
    included: set[str]
    blocks: dict[Node, list[Block]]
    ids: set[str] | None  # None if some may be missing


class Derived(NamedTuple):
    """A document's rows, without its id. Terms and files are given by their places in `terms` and `paths`."""

    digest: bytes
    paths: list[str]
    terms: list[Term]
    checksums: list[int]
    statements: list[tuple[int, int, int, int, int]]
    links: dict[int, int]  # the address that a statement links to, by its position
    passages: list[tuple[Row, Row | None]]  # each with its row in the full-text index, if it has one
    tables: dict[str, list[Row]]  # the other rows, by table


class _Numbers(dict[Any, int]):
    """Numbers its keys in the order in which they are first asked for."""

    def __missing__(self, key: object) -> int:
        self[key] = number = len(self)
        return number


def derive(document: Extracted) -> Derived:
    terms, paths = _Numbers(), _Numbers()
    statements = [(terms[s], terms[p], terms[o], paths[path], line) for s, p, o, path, line in document.statements]
    work = Work(document.statements, document.subject)
    values = {field: found for field in WORK_FIELDS if (found := work.values(field))}
    record = _stored_record(work, document, values)
    ids = _ids(document)
    passages = find_passages(document.statements, document.subject, document.blocks)
    place_record(passages, record)
    passage_rows = [_passage_rows(passage, record, terms, paths) for passage in passages]
    places = {field: [(paths[v.source], v.line, v.orcid) for v in found] for field, found in values.items()}
    addresses = find_addresses(document.iri, document.subject, document.path, [*paths, *document.included], record)
    details = (
        document.kind,
        None if document.subject == document.iri else document.subject,
        compact_json(record),
        compact_json(places),
        None if ids is None else pack_ids(ids),
    )
    digest = blake2b(ascii((details, [row for row, _ in passage_rows], sorted(addresses))).encode(), digest_size=8)
    tables: dict[str, list[Row]] = {
        "details": [(digest.digest(), *details)],
        "addresses": list(addresses.items()),
        **(_part_rows(document) if work.is_part else record_rows(document.kind, record, values)),
    }
    links = find_links(document.statements, document.iri, document.subject, record.get("url"), ids)
    checksums = [checksum(term if isinstance(term, str) else term[0]) for term in terms]
    return Derived(digest.digest(), list(paths), list(terms), checksums, statements, links, passage_rows, tables)


def _stored_record(work: Work, document: Extracted, values: dict[str, list[Value]]) -> Record:
    """Without what is empty or stored elsewhere. A chapter has no record, but is still found by its title."""
    record = work.record(document.iri, document.path, document.kind)
    if record is None:
        return {"title": values["title"][0].text} if "title" in values else {}
    return {field: record[field] for field in (*WORK_FIELDS, "guessed") if record[field]}


def _ids(document: Extracted) -> set[str] | None:
    """A thing that the document describes, such as `#me`, is a fair target too, though no element has that id."""
    if document.ids is None:
        return None
    stem = document.subject + "#"
    subjects = {statement[0] for statement in document.statements}
    return document.ids | {iri.removeprefix(stem) for iri in subjects if iri.startswith(stem) and "(" not in iri}


def _passage_rows(passage: Passage, record: Record, terms: _Numbers, paths: _Numbers) -> tuple[Row, Row | None]:
    section, title, text = (term and terms[term] for term in (passage.section, passage.title, passage.text))
    blocks = compact_json([(start, end, paths[source], line) for start, end, source, line in passage.spans])
    row = (section, title, text, passage.depth, passage.fields, blocks)
    if not (passage.fields or passage.text):
        return row, None
    heading = passage.title[0] if passage.title else None
    return row, indexed_words(record, passage.fields, heading, passage.paragraphs())


def _part_rows(document: Extracted) -> dict[str, list[Row]]:
    wholes = [s[2] for s in document.statements if s[:2] == (document.subject, DCT + "isPartOf")]
    return {"parts": [(whole,) for whole in wholes if isinstance(whole, str)][:1]}


def record_rows(kind: str, record: Record, values: dict[str, list[Value]]) -> dict[str, list[Row]]:
    names = {
        (field, key_of(value.text), value.orcid or ""): value.text
        for field, key_of in KEYS.items()
        for value in values.get(field + "s", ())
    }
    creators, subjects = (
        "\n".join(dict.fromkeys(orcid or key for field, key, orcid in names if field == wanted)) for wanted in KEYS
    )
    date = re.match(r"\d{4}(?:-\d\d){0,2}(?!\d)", record.get("date", ""))
    row = (
        kind,
        language_key(record.get("language", "")) or None,
        date and date[0],
        sum(1 << place for place, field in enumerate(WORK_FIELDS) if field not in record),
        " ".join(words_of(record.get("title", "")))[:_ORDER_LENGTH] or None,
        surname_first(record.get("creators", [""])[0])[:_ORDER_LENGTH] or None,
        creators or None,
        subjects or None,
    )
    return {"records": [row], "names": [(*name, label) for name, label in names.items()]}
