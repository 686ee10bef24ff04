"""The list of problems that shows each with its line of source, and the error of an unreadable document."""

import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, SupportsIndex, overload

from dml_rdf.display.tables import MOST_ROWS, problems_view
from dml_rdf.display.views import Shown, Span, View
from dml_rdf.display.wording import LONGEST_VALUE
from dml_rdf.markup.decoding import codec_name, declared_encoding, is_utf8, marked_encoding
from dml_rdf.model.document import Document
from dml_rdf.model.limits import MAX_SIZE, MIB
from dml_rdf.model.problems import Error, Problem, Unreadable
from dml_rdf.sources.files.listing import stamp_at
from dml_rdf.sources.files.local import open_file

if TYPE_CHECKING:
    import rdflib

_ABOUT_NO_LINE = ("damaged-archive", "duplicate-iri", "no-statements", "unreadable-file", "worker-died")
_CHARSET = re.compile(rb"""(?i)<meta\s[^<>]*charset\s*=\s*["']?([\w-]+)""")
_LARGEST_TAR = 16 * MIB  # finding a member means unpacking all that comes before it


class Problems(Shown, list[Problem]):
    """A list of problems. It equals the plain list, and reads their files only when it is shown.

    `document` supplies markup that is in no file. `encodings` are those that the user named, by the start of a path.
    """

    def __init__(
        self,
        problems: Iterable[Problem] = (),
        document: Document | None = None,
        encodings: Mapping[str, str | None] | None = None,
    ) -> None:
        super().__init__(problems)
        self.is_of_nothing = False  # no document was read, so an empty list is no good news
        self.names_flags = False  # and not Python's keywords, when it is shown
        self._document = document if self and document and not document.once else None
        self._encodings = encodings or {}
        self._folder = ""  # where relative paths start, should the working directory change
        with suppress(OSError):
            self._folder = os.getcwd()

    @overload
    def __getitem__(self, index: SupportsIndex) -> Problem: ...
    @overload
    def __getitem__(self, index: slice) -> "Problems": ...
    def __getitem__(self, index: SupportsIndex | slice) -> "Problem | Problems":
        if not isinstance(index, slice):
            return super().__getitem__(index)
        some = Problems(super().__getitem__(index))
        vars(some).update(vars(self))
        return some

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_document": None}  # which may hold an lxml tree

    def _view(self, most: int = MOST_ROWS, reach: int = MAX_SIZE) -> View:
        """Show the first `most` problems, each with its line if that is in the first `reach` characters of its file."""
        if self.is_of_nothing and not self:
            return [[Span("No document was read,", "strong"), Span("so the list is empty. Only markup can be read.")]]
        shown = self[:most]
        wanted: dict[str, set[int]] = {}
        for problem in shown:
            if problem.code not in _ABOUT_NO_LINE:
                wanted.setdefault(problem.source, set()).add(problem.line)
        lines = {source: self._lines(source, numbers, reach) for source, numbers in wanted.items()}
        excerpts = [_excerpt(lines.get(p.source, {}).get(p.line, ""), p.message) for p in shown]
        return problems_view(self, excerpts, names_flags=self.names_flags)

    def _lines(self, source: str, numbers: set[int], reach: int) -> dict[int, str]:
        starts = [start for start in self._encodings if source.startswith(start)]
        encoding = self._encodings[max(starts, key=len)] if starts else None
        lines: dict[int, str] = {}
        with suppress(Exception):  # the file may be gone or damaged, and each decompressor has errors of its own
            with self._open(source) as file:
                encoding = _encoding(file.read(min(reach, MIB)), encoding)
            with io.TextIOWrapper(self._open(source), encoding, "replace") as text:
                lines.update(_numbered(text.readline, numbers, reach))
        return lines

    def _open(self, source: str) -> IO[bytes]:
        path = os.path.join(self._folder, source)
        if os.path.isfile(path):
            return open_file(path)
        if self._document and source == self._document.path:
            return self._document.open()
        archive = path
        while archive and not os.path.exists(archive):
            archive = os.path.dirname(archive)
        is_zip = archive.lower().endswith((".zip", ".epub", ".odt"))
        if not os.path.isfile(archive) or (not is_zip and os.path.getsize(archive) > _LARGEST_TAR):
            raise FileNotFoundError(source)
        from dml_rdf.sources.files.archives import Archive

        return Archive(archive, stamp_at(archive)).open(path)


class DocumentError(Error):
    """A document is missing, not well-formed or past a limit; or, under `strict`, it has a warning or an error."""

    def __init__(self, problems: list[Problem], iri: str) -> None:
        super().__init__(problems, iri)
        self.problems = as_problems(problems)
        self._iri = iri

    def __str__(self) -> str:
        errors = [problem for problem in self.problems if problem.severity == "error"]
        shown = errors or [problem for problem in self.problems if problem.severity == "warning"]
        return "\n".join([*map(str, shown[:10]), *([f"and {len(shown) - 10:,} more"] if len(shown) > 10 else [])])

    def _render_traceback_(self) -> list[str]:
        """Give IPython the problems to show in place of a traceback, as the fault lies in the document."""
        return f"DocumentError: {self.problems!r}".split("\n")

    @cached_property
    def processor_graph(self) -> "rdflib.Graph":
        """The problems as RDF."""
        return problems_as_graph(self.problems, self._iri)


def problems_as_graph(problems: list[Problem], document_iri: str) -> "rdflib.Graph":
    from dml_rdf.extraction.processor_graph import processor_statements
    from dml_rdf.model.terms import DCT, RDFA
    from dml_rdf.writers.rdf.rdflib_terms import new_graph

    return new_graph(processor_statements(problems, document_iri), {"rdfa": RDFA, "dct": DCT})


def as_problems(problems: list[Problem]) -> Problems:
    return problems if isinstance(problems, Problems) else Problems(problems)


def _encoding(head: bytes, given: str | None) -> str:
    if certain := marked_encoding(head) or given:
        return certain
    if is_utf8(head):
        return "utf-8"
    charset = _CHARSET.search(head)
    with suppress(Unreadable):
        declared = codec_name(declared_encoding(head) or (charset[1].decode() if charset else "utf-8"))
        if not declared.startswith("utf-"):
            return declared
    return "utf-8" if head.isascii() else "cp1252"


def _numbered(read_line: Callable[[int], str], numbers: set[int], reach: int) -> Iterator[tuple[int, str]]:
    """Yield the lines that have these numbers. Of a very long line, only the start is given."""
    number, last, is_start = 1, max(numbers), True
    while number <= last and (piece := read_line(min(reach, MIB))):
        if is_start and number in numbers:
            yield number, piece
            if number == last:
                return
        reach -= len(piece)
        is_start = piece.endswith("\n")
        number += is_start


def _excerpt(line: str, message: str) -> str:
    """Shorten a long line to the stretch around a value that the message quotes."""
    line = line.lstrip("\ufeff").strip().replace("\t", " ")
    if len(line) <= LONGEST_VALUE:
        return line
    places = (line.find(value) for value in re.findall(r'"([^"]+)"', message))
    start = max(0, next((place for place in places if place >= 0), 0) - LONGEST_VALUE // 3)
    end = start + LONGEST_VALUE
    return ("…" if start else "") + line[start:end] + ("…" if end < len(line) else "")
