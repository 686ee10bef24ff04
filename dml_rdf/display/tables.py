"""The views of statements, rows, problems and collections. Each looks only at what it shows."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from operator import attrgetter
from typing import Any

from dml_rdf.display.views import Cell, Panel, Row, Span, Table, View, heading
from dml_rdf.display.wording import Names, clipped, common_folder, file_name, in_folder, place, short_path, tip
from dml_rdf.model.options import with_keywords
from dml_rdf.model.problems import Problem, counted
from dml_rdf.model.terms import NUMBER_TYPES, XSD, Statement, Term

MOST_ROWS = 50
MOST_LISTED = 30  # documents, classes and properties
GROUPED = 500  # a subject's statements need not be adjacent, so this many are gathered before the cut
_MOST_ERRORS = 5
_SELF_EVIDENT = NUMBER_TYPES | {XSD + "boolean"}


def statements_view(statements: Sequence[Statement], prefixes: Mapping[str, str], total: int) -> View:
    """`statements` are at least the first `GROUPED` of the `total`."""
    if not statements:
        return [[Span("The result is empty: no statements.", "strong")]]
    names = Names(prefixes)
    by_subject: dict[str, list[Statement]] = {}
    for statement in statements[:GROUPED]:
        by_subject.setdefault(statement[0], []).append(statement)
    shown = list(islice((statement for group in by_subject.values() for statement in group), MOST_ROWS))
    first_file = statements[0][3]
    rows, last = [], None
    for subject, predicate, value, source, line in shown:
        if subject != last:
            rows.append(Row([[names.span(last := subject, "subject")]], look="band"))
        where = [[place(source, line, first_file)]] if source else []
        rows.append(Row([[names.span(predicate, "term")], _value(value, subject, names), *where], indent=1))
    origin = [Span(f"from {short_path(first_file)}", "faint")] if first_file else []
    count, *rest = heading(total, len(shown), "statement")
    return [[count, *origin, *rest], Table([], rows)]


def _value(value: Term, subject: str, names: Names) -> Cell:
    """Another part of the subject's own document goes by its fragment."""
    document = subject.partition("#")[0]
    if isinstance(value, str) and value.startswith(document + "#") and names.of(value).startswith(document):
        return [Span(clipped(value.removeprefix(document)), "name", tip(value))]
    return names.cell(value)


def rows_view(variables: Sequence[str], rows: Sequence[Sequence[Term | None]], prefixes: Mapping[str, str]) -> View:
    if not rows:
        return [[Span("The result is empty: no rows.", "strong"), *(Span(f"?{name}", "tag") for name in variables)]]
    names, shown = Names(prefixes), rows[:MOST_ROWS]

    def cell(term: Term | None) -> Cell:
        is_evident = isinstance(term, tuple) and term[2] in _SELF_EVIDENT
        return names.cell(term)[: 1 if is_evident else None]

    numbers = [
        position
        for position, column in enumerate(zip(*shown, strict=True))
        if all(isinstance(term, tuple) and term[2] in NUMBER_TYPES for term in column if term)
    ]
    lines = [Row(list(map(cell, row)), look="rule") for row in shown]
    return [heading(len(rows), len(shown), "row"), Table(variables, lines, numbers)]


def problems_view(problems: Sequence[Problem], excerpts: Sequence[str], *, names_flags: bool = False) -> View:
    """Shows as many problems as there are `excerpts`, their lines of source, of which some may be empty."""
    if not problems:
        return [[Span("No problems:", "strong"), Span("the list is empty.", "faint")]]
    rows = []
    for (severity, code, message, source, line), excerpt in zip(problems, excerpts, strict=False):
        where = Span(f"{short_path(source)}:{line}", "subject")
        rows.append(Row([[where, Span(severity, severity), Span(f"[{code}]", "faint")]], look="rule"))
        rows.append(Row([[Span(clipped(message if names_flags else with_keywords(message), 600))]], indent=1))
        if excerpt:
            rows.append(Row([[Span(f"{line} | {excerpt}", "source")]], indent=1))
    counts = Counter(map(attrgetter("severity"), problems))
    kinds = (("error", "error"), ("warning", "warning"), ("info", "hint"))
    tally = [Span(counted(counts[severity], noun), severity) for severity, noun in kinds if counts[severity]]
    return [[*heading(len(problems), len(excerpts), "problem"), *tally], Table([], rows)]


def notes_view(notes: Iterable[str]) -> View:
    """Sentences about an answer as a whole, such as why it may be incomplete."""
    return [[Span("note", "info"), Span(with_keywords(note))] for note in notes]


def errors_view(problems: Sequence[Problem]) -> View:
    """The first few errors, to stand beside something that they have left incomplete. With none, it is empty."""
    errors = [one for one in problems if one.severity == "error"]
    return problems_view(errors, [""] * min(len(errors), _MOST_ERRORS)) if errors else []


def documents_view(documents: Sequence[Mapping[str, Any]], total: int, failed: int) -> View:
    folder = common_folder([document["path"] for document in documents])

    def row(document: Mapping[str, Any]) -> Row:
        state = [Span("failed", "error")] if document["state"] == "failed" else []
        texts = (document["title"] or "", ", ".join(document["creators"][:10]))
        title, creators = ([Span(clipped(text, 80))] for text in texts)
        date, size = [Span(clipped(document["date"] or "", 25), "place")], [Span(f"{document['triples']:,}")]
        return Row([[file_name(document["path"], folder), *state], title, creators, date, size], look="rule")

    failures = [Span(f"{failed:,} failed: see problems()", "error")] if failed else []
    table = Table(["file", "title", "creators", "date", "triples"], list(map(row, documents)), [4])
    return [[*heading(total, len(documents), "document"), *in_folder(folder), *failures], table]


def counts_view(counts: Sequence[tuple[str, int]], names: Names, noun: str, plural: str, unit: str) -> Panel:
    """`counts` has the largest first."""
    bars = [(names.span(iri, "term"), count) for iri, count in counts[:MOST_LISTED]]
    return bar_chart(bars, len(counts), noun, plural, unit)


def bar_chart(bars: Sequence[tuple[Span, int]], total: int, noun: str, plural: str, unit: str) -> Panel:
    """`bars` are the labels and counts that are shown, of `total` in all."""
    most = max((count for _, count in bars), default=1)
    rows = [Row([[label], [Span(f"{count:,}")], [_bar(count / most)]], look="rule") for label, count in bars]
    return Panel(heading(total, len(rows), noun, plural), Table([noun, unit, ""] if rows else [], rows, [1]))


def _bar(share: float) -> Span:
    return Span("▪" * max(1, round(share * 10)), "bar")
