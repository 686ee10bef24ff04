"""The markup of a document beside its statements, as text and as HTML."""

from collections.abc import Callable, Sequence

from dml_rdf.display.views import MONOSPACE, NO_MATHJAX, markup
from dml_rdf.display.wording import Names, clipped, place
from dml_rdf.model.explained import Explained
from dml_rdf.model.problems import counted, printable
from dml_rdf.model.terms import Statement

MOST_ELEMENTS = 200  # in a notebook
_MOST_STATEMENTS = 50  # of one element, there
_DEEPEST_INDENT = 8
_LEFT_OUT = ("xmlns", "class", "style", "data-", "aria-", "on")  # starts of the attributes that only crowd a tag
# The layout is inline, and its colours are translucent, for the reasons that views.py gives.
_ROW = "display:grid;grid-template-columns:minmax(0,1fr) minmax(0,1fr);border-top:1px solid rgba(128,128,128,0.3)"
_SHADE = "rgba(128,128,128,0.15)"
_NOTE = "margin:3px 0;padding:1px 8px;border-left:3px solid rgb(240,170,20)"
_POINTED_AT = ".dml-explained:hover>div,.dml-explained:focus>div{background-color:rgba(250,200,0,0.25)}"
_SETS_SUBJECT = "{background-color:rgba(60,140,240,0.25)}"


class ExplanationView:
    """Shows `elements` under a `heading`. `reword` adapts the notes to the command or to Python."""

    def __init__(
        self, heading: str, elements: Sequence[Explained], names: Names, path: str, reword: Callable[[str], str]
    ) -> None:
        self._heading = heading
        self._elements = elements
        self._names = names
        self._path = path
        self._reword = reword

    def text(self) -> str:
        lines = [self._heading]
        for one in self._elements:
            lines += ["", f"{place(one.path, one.line).text}: {_markup_of(one)}"]
            lines += [f"    subject  {self._subject(one)}"] if one.subject else []
            lines += [f"    states   {self._statement(statement)}" for statement in one.statements]
            lines += [f"    note     {self._reword(note)}" for note in one.notes]
        return "\n".join(map(printable, lines))

    def html(self) -> str:
        """The elements as rows of HTML, which need no script."""
        # Pointing at a row marks both its halves, and in blue the element that set its subject.
        shown = self._elements[:MOST_ELEMENTS]
        numbers = {one: number for number, one in enumerate(shown)}
        setters = {one: numbers[one.setter] for one in shown if one.setter in numbers and one.setter is not one}
        rules = [
            f".dml-explanation:has(.dml-from-{number}:is(:hover,:focus)) .dml-at-{number}{_SETS_SUBJECT}"
            for number in sorted(set(setters.values()))
        ]
        rest = len(self._elements) - len(shown)
        more = f"<div>{counted(rest, 'more element')}: choose one with explain(line=...)</div>" if rest else ""
        rows: list[str] = []
        depths: list[int] = []  # of the shown elements that may hold this one
        path = self._path
        for one in shown:
            if one.path != path:
                name = place(path := one.path, 0, self._path).text.removesuffix(":0")
                rows.append(f'<div style="{MONOSPACE};padding:4px 8px;background-color:{_SHADE}">{markup(name)}</div>')
            depths = [depth for depth in depths if depth < one.depth] + [one.depth]
            rows.append(self._row(one, numbers[one], setters.get(one), len(depths) - 1))
        return (
            f'<div class="dml-explanation {NO_MATHJAX}" style="font-size:13px;line-height:1.5;overflow-wrap:anywhere">'
            f"<style>{_POINTED_AT}{''.join(rules)}</style>"
            f'<div style="margin:4px 0;font-weight:bold">{markup(self._heading)}</div>\n{"".join(rows)}{more}</div>'
        )

    def _row(self, one: Explained, number: int, setter: int | None, indent: int) -> str:
        left = (
            f'<span style="opacity:0.7;min-width:2em;flex:none">{one.line}</span>'
            f'<span style="flex:1;padding-left:{min(indent, _DEEPEST_INDENT)}em">{markup(_markup_of(one))}</span>'
        )
        right = [f'<div style="opacity:0.75">subject {markup(self._subject(one))}</div>'] if one.subject else []
        stated = [self._statement(statement) for statement in one.statements[:_MOST_STATEMENTS]]
        stated += [f"and {rest:,} more"] if (rest := len(one.statements) - len(stated)) else []
        right += [f'<div style="{MONOSPACE};font-weight:bold">{markup(statement)}</div>' for statement in stated]
        right += [f'<div style="{_NOTE}">{markup(self._reword(note))}</div>' for note in one.notes]
        classes = "dml-explained" if setter is None else f"dml-explained dml-from-{setter}"
        return (
            f'<div class="{classes}" tabindex="0" style="{_ROW}">'
            f'<div class="dml-at-{number}" style="{MONOSPACE};display:flex;gap:8px;padding:4px 8px">{left}</div>'
            f'<div style="padding:4px 8px">{"".join(right)}</div></div>\n'
        )

    def _subject(self, one: Explained) -> str:
        name, setter = self._names.of(one.subject or ""), one.setter or one
        where = f"line {setter.line}" if setter.path == one.path else place(setter.path, setter.line, self._path).text
        if one.attributes is None:
            return name if setter is one else f"{name}, first described on {where}"
        if one.set_by:
            return f"{name}, set by @{one.set_by} " + ("here" if setter is one else f"of the <{setter.tag}> on {where}")
        if setter.depth and setter.tag not in ("head", "body"):
            return f"{name}, set by enrichment at the <{setter.tag}> on {where}"
        return f"{name}, the document itself, as no other subject is set here"

    def _statement(self, statement: Statement) -> str:
        subject, predicate, value = statement[:3]
        name = self._names.of
        if not isinstance(value, str):
            text, language, datatype = value
            suffix = f"@{language}" if language else f"^^{name(datatype)}" if datatype else ""
            return f'{name(subject)} {name(predicate)} "{clipped(text)}"{suffix}'
        return f"{name(subject)} {name(predicate)} {name(value)}"


def _markup_of(one: Explained) -> str:
    """An element's start tag and first words; or the line itself, if it is not RDFa."""
    if one.attributes is None:
        return one.text or (one.tag and f"<{one.tag}>")
    attributes = [(name, value) for name, value in one.attributes.items() if not name.startswith(_LEFT_OUT)]
    tag = " ".join([one.tag, *(f'{name}="{clipped(value, 100)}"' for name, value in attributes)])
    return f"<{clipped(tag, 600)}>{clipped(one.text, 80)}"
