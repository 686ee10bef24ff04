"""Paragraphs and tables that show themselves as HTML and as text. This is the one place where their text is escaped."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple, TypeAlias

from dml_rdf.model.problems import counted, printable
from dml_rdf.writers.rows.tables import text_width

NO_MATHJAX = "tex2jax_ignore mathjax_ignore"  # the classes that MathJax 2 (nbconvert) and 3 (JupyterLab) skip

# Styles are inline, as JupyterLab drops style sheets from a notebook that is not trusted yet. Text inherits its colour
# and backgrounds are translucent, so they suit any theme.
MONOSPACE = "font-family:Menlo,Consolas,monospace;font-size:12px"
_CHIP = "padding:1px 6px;border-radius:8px;font-size:11px;white-space:nowrap;background-color:rgba"
_BLOCK = "display:inline-block;height:12px;vertical-align:middle"
_STYLES = {
    "strong": "font-weight:bold",
    "faint": "opacity:0.7",
    "place": "opacity:0.7;font-size:12px;white-space:nowrap",
    "name": MONOSPACE,
    "term": f"{MONOSPACE};white-space:nowrap",
    "subject": f"{MONOSPACE};font-weight:bold",
    "source": f"{MONOSPACE};white-space:pre-wrap;padding:3px 6px;background-color:rgba(128,128,128,0.15)",
    "mark": "font-weight:bold;border-radius:3px;background-color:rgba(250,200,0,0.4)",
    "bar": "color:rgb(60,140,240);white-space:nowrap",
    "declared": "background-color:rgb(60,140,240)",
    "guessed": "background-color:rgb(240,170,20)",
    "missing": "background-color:rgba(128,128,128,0.25)",
    "tag": f"{_CHIP}(128,128,128,0.2)",
    "info": f"{_CHIP}(60,140,240,0.25)",
    "warning": f"{_CHIP}(240,170,20,0.35)",
    "error": f"{_CHIP}(240,70,60,0.35)",
}
_TABLE = "border-collapse:collapse;table-layout:auto;margin:4px 0 12px;font-size:13px"
_CELL = "vertical-align:baseline;max-width:none;padding:3px 10px"
_RULE = "border-top:1px solid rgba(128,128,128,0.3)"
_DEEPEST_INDENT = 12
_WIDEST_PADDING = 60  # a longer value pushes its own row aside, not every row


class Span(NamedTuple):
    text: str
    style: str = ""
    tip: str = ""
    width: int = 0  # in pixels, of a block of colour that stands in HTML for the text


Cell: TypeAlias = Sequence[Span]


class RunningText(list[Span]):
    """A cell whose spans run on, with no space between them."""


class Row(NamedTuple):
    """The last cell of a short row takes the remaining columns."""

    cells: Sequence[Cell]
    indent: int = 0
    look: str = ""  # "rule" has a line above it, and "band" a shade too


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Row]
    numbers: Sequence[int] = ()  # the columns to align right


class Panel(NamedTuple):
    """A table under its heading. Neighbouring panels stand side by side where there is room."""

    heading: Cell
    table: Table


View: TypeAlias = list[Panel | Table | Cell]


class Shown:
    """What has a view shows it: as HTML in a notebook, and as text in a console."""

    def _view(self) -> View:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._view())

    def _repr_html_(self) -> str:
        return as_html(self._view())


def as_text(view: View) -> str:
    return "\n".join(map(_part_text, view)).lstrip("\n")


def as_html(view: View) -> str:
    style = "font-size:13px;line-height:1.5;overflow-x:auto;overflow-wrap:anywhere"
    parts = "\n".join(map(_part_html, view))
    return parts and f'<div class="{NO_MATHJAX}" style="{style}">\n{parts}\n</div>'


def markup(text: str) -> str:
    """`text` for HTML or SVG, in an element or an attribute."""
    return escape(printable(text)).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")


def heading(total: int, shown: int, noun: str, plural: str = "") -> list[Span]:
    rest = [Span(f"(the first {shown:,} are shown)", "faint")] if shown < total else []
    return [Span(counted(total, noun, plural), "strong"), *rest]


def _part_html(part: Panel | Table | Cell) -> str:
    if isinstance(part, Panel):
        style = "display:inline-block;vertical-align:top;margin-right:24px"
        return f'<div style="{style}">{_part_html(part.heading)}{_table_html(part.table)}</div>'
    return _table_html(part) if isinstance(part, Table) else f'<div style="margin:4px 0">{_html(part)}</div>'


def _part_text(part: Panel | Table | Cell) -> str:
    if isinstance(part, Panel):
        return f"\n{_text(part.heading)}\n{_table_text(part.table)}".rstrip()
    return _table_text(part) if isinstance(part, Table) else _text(part)


def _html(cell: Cell) -> str:
    def span(text: str, style: str, tip: str, width: int) -> str:
        if width:
            return f'<span style="{_BLOCK};width:{width}px;{_STYLES[style]}" title="{markup(tip)}"></span>'
        attributes = (f' style="{_STYLES[style]}"' if style else "") + (f' title="{markup(tip)}"' if tip else "")
        return f"<span{attributes}>{markup(text)}</span>" if attributes else markup(text)

    return _gap(cell).join(span(*part) for part in cell)


def _gap(cell: Cell) -> str:
    return "" if isinstance(cell, RunningText) else " "


def _table_html(table: Table) -> str:
    width = max([len(table.header), *(len(row.cells) for row in table.rows)])

    def line(row: Row, tag: str) -> str:
        cells = []
        for column, cell in enumerate(row.cells):
            style = f"text-align:{'right' if column in table.numbers else 'left'};{_CELL}"
            if row.indent and not column:
                style += f";padding-left:{10 + 18 * min(row.indent, _DEEPEST_INDENT)}px"
            if tag == "th" or column in table.numbers:
                style += ";white-space:nowrap"
            span = f' colspan="{width - column}"' if column + 1 == len(row.cells) < width else ""
            cells.append(f'<{tag}{span} style="{style}">{_html(cell)}</{tag}>')
        shade = "rgba(60,140,240,0.12)" if row.look == "band" else "transparent"
        return f'<tr style="background-color:{shade}{";" + _RULE if row.look else ""}">{"".join(cells)}</tr>\n'

    head = f"<thead>{line(_header(table), 'th')}</thead>" if table.header else ""
    return f'<table style="{_TABLE}">{head}<tbody>\n{"".join(line(row, "td") for row in table.rows)}</tbody></table>'


def _header(table: Table) -> Row:
    return Row([[Span(name)] for name in table.header])


def _text(cell: Cell) -> str:
    return printable(_gap(cell).join(span.text for span in cell))


def _table_text(table: Table) -> str:
    lines = [
        ["  " * min(row.indent, _DEEPEST_INDENT) + _text(row.cells[0]), *map(_text, row.cells[1:])]
        for row in [*([_header(table)] if table.header else []), *table.rows]
        if row.cells
    ]
    widths: dict[int, int] = {}
    for cells in lines:
        for column, text in enumerate(cells[:-1]):
            widths[column] = min(max(widths.get(column, 0), text_width(text)), _WIDEST_PADDING)
    padded = (
        "  ".join(text + " " * (widths.get(column, 0) - text_width(text)) for column, text in enumerate(cells))
        for cells in lines
    )
    return "\n".join(line.rstrip() for line in padded)
