"""Why a document gave its statements."""

from collections.abc import Callable, Mapping
from typing import Any

from dml_rdf.checker.explanation import Traced
from dml_rdf.display.excerpts import Excerpts
from dml_rdf.display.explanations import ExplanationView
from dml_rdf.display.wording import Names, short_path
from dml_rdf.model.document import Document
from dml_rdf.model.explained import Explained
from dml_rdf.model.options import Options, with_keywords
from dml_rdf.model.problems import Problem, counted
from dml_rdf.writers.rdf.ntriples import ntriples


class Explanation(list[dict[str, Any]]):
    """A dict for each element that has RDFa, or for those that begin on `line`. It shows them beside their markup."""

    def __init__(
        self,
        traced: Traced,
        document: Document,
        options: Options,
        prefixes: Mapping[str, str],
        line: int | None,
        reword: Callable[[str], str] = with_keywords,
    ) -> None:
        chosen = [one for one in traced.elements if line in (None, one.line)]
        super().__init__(_as_dict(one, reword) for one in chosen)
        shown = [one for one in chosen if line or one.statements or not one.is_plain_html]
        rules = f" ({traced.rules})" if traced.rules else ""
        heading = f"{short_path(document.path)}{rules}: {counted(len(traced.statements), 'statement')}"
        if len(shown) < len(chosen):
            heading += f"; not shown: {counted(len(chosen) - len(shown), 'element')} with plain HTML's @rel or @content"
        if line and not chosen:  # it may be the second line of a long tag
            nearest = max((one.line for one in traced.elements if one.line < line), default=0)
            shown = [one for one in traced.elements if one.line == nearest]
            heading += f"; no element with RDFa begins on line {line}" + ", so the one before is shown" * bool(shown)
        _quote_lines([one for one in shown if one.attributes is None and one.tag], document, options)
        self._view = ExplanationView(heading, shown, Names(prefixes), document.path, reword)

    def __repr__(self) -> str:
        return self._view.text()

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(self._view.text())

    def _repr_html_(self) -> str:
        return self._view.html()


def _as_dict(one: Explained, reword: Callable[[str], str]) -> dict[str, Any]:
    return {
        "path": one.path,
        "line": one.line,
        "element": one.tag,
        "subject": one.subject,
        "subject_line": one.setter.line if one.setter else None,
        "statements": ntriples(one.statements).split("\n")[:-1],
        "notes": [reword(note) for note in one.notes],
    }


def _quote_lines(lines: list[Explained], document: Document, options: Options) -> None:
    """Fill in the text of lines that are not RDFa. Of a long one, it is the stretch around the first value."""
    values = [one.statements[0][2] for one in lines]
    places = [
        Problem("info", "", f'"{value if isinstance(value, str) else value[0][:30]}"', one.path, one.line)
        for one, value in zip(lines, values, strict=True)
    ]
    excerpts = Excerpts("", document, {"": options.encoding}).of(places, options.max_size)
    for one, excerpt in zip(lines, excerpts, strict=True):
        one.text = excerpt
