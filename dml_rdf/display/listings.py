"""The views of catalogues, search hits and links."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from dml_rdf.display.tables import MOST_ROWS
from dml_rdf.display.views import Cell, Passage, Row, Span, Table, View, counted, heading
from dml_rdf.display.wording import clipped, common_folder, place, short_path, tip

Rows: TypeAlias = Sequence[Mapping[str, Any]]


def catalogue_view(records: Rows) -> View:
    shown = records[:MOST_ROWS]
    folder = common_folder([record["path"] for record in shown])

    def cell(record: Mapping[str, Any], field: str, text: str | None, style: str = "") -> Cell:
        guess = [Span("guessed", "tag")] if field in record["guessed"] else []
        return [Span(clipped(text or "", 120), style), *guess]

    def row(record: Mapping[str, Any]) -> Row:
        creators = "; ".join(record["creators"][:3]) + (" and others" if len(record["creators"]) > 3 else "")
        date = (record["date"] or "").partition("T")[0] if (record["date"] or "")[:4].isdigit() else record["date"]
        cells = [
            cell(record, "title", record["title"]),
            cell(record, "creators", creators),
            cell(record, "date", date, "place"),
            [Span(record["kind"], "tag")],
            [Span(clipped(record["path"].removeprefix(folder)), "name", tip(record["iri"]))],
        ]
        return Row(cells, look="rule")

    home = [Span(f"in {short_path(folder)}", "faint")] if folder else []
    table = Table(["title", "creators", "date", "kind", "file"], list(map(row, shown)))
    return [[*heading(len(records), len(shown), "work"), *home], *([table] if shown else [])]


def hits_view(hits: Rows, marks: Mapping[str, Sequence[tuple[int, int]]]) -> View:
    shown, rows = hits[:MOST_ROWS], []
    for hit in shown:
        title = Span(clipped(hit["title"] or os.path.basename(hit["path"])), "strong", tip(hit["document"]))
        has_section = hit["section_title"] and hit["section_title"] != hit["title"]
        section = [Span(f"› {clipped(hit['section_title'])}")] if has_section else []
        rows.append(Row([[title, *section, place(hit["path"], hit["line"])]], look="rule"))
        rows.append(Row([_passage(hit["snippet"] or "", marks.get(hit["snippet"], ()))], indent=1))
    return [heading(len(hits), len(shown), "hit"), *([Table([], rows)] if rows else [])]


def _passage(text: str, marks: Sequence[tuple[int, int]]) -> Passage:
    spans, done = [], 0
    for start, end in marks:
        spans += [Span(text[done:start]), Span(text[start:end], "mark")]
        done = end
    return Passage([*spans, Span(text[done:])])


def links_view(links: Rows) -> View:
    shown = links[:MOST_ROWS]
    name = document_names(shown)
    rows = [
        Row(
            [
                [place(link["path"], link["line"])],
                [Span(clipped(link["href"]), "name")],
                [
                    Span(name(link["target"]), "name", tip(link["target"]))
                    if link["target"]
                    else Span("broken", "error")
                ],
            ],
            look="rule",
        )
        for link in shown
    ]
    broken = sum(link["target"] is None for link in links)
    tally = [Span(counted(broken, "is broken", "are broken"), "error")] if broken else []
    return [
        [*heading(len(links), len(shown), "link"), *tally],
        *([Table(["at", "href", "target"], rows)] if rows else []),
    ]


def document_names(links: Rows) -> Callable[[str], str]:
    """Names the documents at either end of `links` by what follows the folder that they share."""
    start = common_folder([iri for link in links for iri in (link["source"], link["target"]) if iri])
    return lambda iri: clipped(iri.removeprefix(start) or iri)
