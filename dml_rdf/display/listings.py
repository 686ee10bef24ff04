"""The views of catalogues, search hits and links."""

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from dml_rdf.display.tables import MOST_ROWS, bar_chart, notes_view
from dml_rdf.display.views import Cell, Panel, Row, RunningText, Shown, Span, Table, View, heading
from dml_rdf.display.wording import clipped, clipped_name, common_folder, file_name, in_folder, place, tip
from dml_rdf.model.problems import counted
from dml_rdf.model.terms import DCT, RDF_TYPE, Statement, Term
from dml_rdf.writers.rows.formats import cell_text

Rows: TypeAlias = Sequence[Mapping[str, Any]]

_MOST_BARS = 15
_BAR_PARTS = {"declared": "█", "guessed": "▒", "missing": "·"}  # each with the letter that draws it in a console


def catalogue_view(records: Rows) -> View:
    shown = records[:MOST_ROWS]
    folder = common_folder([record["path"] for record in shown])

    def cell(record: Mapping[str, Any], field: str, text: str | None, style: str = "") -> Cell:
        guess = [Span("guessed", "tag")] if field in record["guessed"] else []
        return [Span(clipped(text or "", 120), style), *guess]

    def row(record: Mapping[str, Any]) -> Row:
        creators = "; ".join(record["creators"][:3]) + (" and others" if len(record["creators"]) > 3 else "")
        date = (record["date"] or "").partition("T")[0] if (record["date"] or "")[:4].isdigit() else record["date"]
        container = [record["container"]] if record["container"] else []
        cells = [
            [*cell(record, "title", record["title"]), *(Span(clipped(name, 60), "faint") for name in container)],
            cell(record, "creators", creators),
            cell(record, "date", date, "place"),
            [Span(record["kind"], "tag")],
            [file_name(record["path"], folder)],
        ]
        return Row([[Span(cell_text(record[column]))] for column in grouping] + cells, look="rule")

    grouping = ["group", "shares"] if shown and "group" in shown[0] else []  # of duplicates
    table = Table([*grouping, "title", "creators", "date", "kind", "file"], list(map(row, shown)))
    return [[*heading(len(records), len(shown), "work"), *in_folder(folder)], *([table] if shown else [])]


class Completeness(Shown, dict[str, int]):
    """For each field, the number of works that have it. It shows as a bar chart."""

    def __init__(self, records: Rows, fields: Sequence[str], notes: Sequence[str] = ()) -> None:
        super().__init__({field: sum(bool(record[field]) for record in records) for field in fields})
        self._guessed = Counter(field for record in records for field in record["guessed"])
        self._total = len(records)
        self._notes = notes

    def _view(self) -> View:
        if not self._total:
            return [[Span("The catalogue is empty:", "strong"), Span("there is nothing to count.", "faint")]]
        key = [span for part, letter in _BAR_PARTS.items() for span in (Span(letter, part, part, 12), Span(part))]
        rows = [self._row(field, count) for field, count in self.items()]
        table = Table(["field", "", "filled", "guessed", "missing"], rows, [2, 3, 4])
        return [[Span(counted(self._total, "work"), "strong"), *key], *notes_view(self._notes), table]

    def _row(self, field: str, count: int) -> Row:
        guessed, missing = self._guessed[field], self._total - count
        parts = RunningText()
        for (part, letter), number in zip(_BAR_PARTS.items(), (count - guessed, guessed, missing), strict=True):
            share = number / self._total
            if number:
                parts.append(Span(letter * round(share * 20), part, f"{number:,} {part}", max(1, round(share * 320))))
        filled = f"{100 * count // self._total}%"  # rounded down, so that 100% means all
        return Row([[Span(field)], parts, [Span(filled)], [Span(f"{guessed:,}")], [Span(f"{missing:,}")]], look="rule")


class WorkCounts(Shown, dict[str, dict[str, int]]):
    """For each field, the number of works that have each of its values. It shows as bar charts."""

    def __init__(self, counts: Mapping[str, dict[str, int]], notes: Sequence[str]) -> None:
        super().__init__(counts)
        self._notes = notes

    def _view(self) -> View:
        return [*notes_view(self._notes), *(self._chart(field, counts) for field, counts in self.items())]

    def _chart(self, field: str, counts: dict[str, int]) -> Panel:
        """Of the latest years, or of the commonest values."""
        shown = sorted(counts, reverse=True)[:_MOST_BARS] if field == "year" else list(counts)[:_MOST_BARS]
        bars = [(Span(clipped(value, 40)), counts[value]) for value in shown]
        return bar_chart(bars, len(counts), field, field + "s", "works")


def hits_view(hits: Rows, marks: Mapping[str, Sequence[tuple[int, int]]], trails: Mapping[Any, list[str]]) -> View:
    shown, rows = hits[:MOST_ROWS], []
    for hit in shown:
        title = Span(clipped(hit["title"] or os.path.basename(hit["path"])), "strong", tip(hit["document"]))
        trail = trails.get((hit["document"], hit["section"]), ())
        section = [Span(f"› {clipped(step)}") for step in trail if step != hit["title"]]
        partial = [Span("partial", "tag")] if hit["partial"] else []
        rows.append(Row([[title, *section, *partial, place(hit["path"], hit["line"])]], look="rule"))
        rows.append(Row([_passage(hit["snippet"] or "", marks.get(hit["snippet"], ()))], indent=1))
    return [heading(len(hits), len(shown), "hit"), *([Table([], rows)] if rows else [])]


def _passage(text: str, marks: Sequence[tuple[int, int]]) -> RunningText:
    spans, done = [], 0
    for start, end in marks:
        spans += [Span(text[done:start]), Span(text[start:end], "mark")]
        done = end
    return RunningText([*spans, Span(text[done:])])


def links_view(links: Rows) -> View:
    shown = links[:MOST_ROWS]
    name = _document_names(shown)
    rows = [
        Row(
            [
                [place(link["path"], link["line"])],
                [Span(clipped_name(link["href"]), "name")],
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


def between_works(links: Rows, books: Mapping[str, str]) -> Rows:
    """The links with each chapter replaced by its book. Those within a book would swamp a picture, so they go."""
    moved = ({**link, **{end: books.get(link[end], link[end]) for end in ("source", "target")}} for link in links)
    return [link for link in moved if link["source"] != link["target"]]


def links_as_graph(links: Rows, titles: Mapping[str, str | None]) -> list[Statement]:
    """What a picture of `links` shows: documents by their titles, and a node for each broken link."""
    name = _document_names(links)
    nodes: dict[str, tuple[str, str]] = {}  # the class and the title of each
    triples: list[tuple[str, str, Term]] = []
    for link in links:
        target = link["target"] or f"_:{link['source']} {link['href']}"
        for iri in filter(None, (link["source"], link["target"])):
            nodes[iri] = "document", titles.get(iri) or name(iri)
        nodes.setdefault(target, ("broken link", link["href"]))
        triples.append((link["source"], "links to", target))
    for node, (kind, title) in nodes.items():
        triples += [(node, RDF_TYPE, kind), (node, DCT + "title", (title, "", ""))]
    return [(*triple, "", 0) for triple in triples]


def _document_names(links: Rows) -> Callable[[str], str]:
    """Names the documents at either end of `links` by what follows the folder that they share."""
    start = common_folder([iri for link in links for iri in (link["source"], link["target"]) if iri])
    return lambda iri: clipped_name(iri.removeprefix(start) or iri)
