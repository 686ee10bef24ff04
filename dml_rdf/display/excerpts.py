"""The line of source that a problem is about, read again from its file in order to show it."""

import io
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import IO, NamedTuple

from dml_rdf.display.wording import LONGEST_VALUE
from dml_rdf.markup.decoding import codec_name, declared_encoding, is_utf8, marked_encoding
from dml_rdf.model.document import Document
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Problem
from dml_rdf.sources.files.listing import stamp_at
from dml_rdf.sources.files.local import open_file

_ABOUT_NO_LINE = ("damaged-archive", "duplicate-iri", "no-statements", "unreadable-file", "worker-died")
_BINARY = rb"\s*%PDF|PK\x03\x04|\d{5}[a-z]{2}...22\d{5}"  # PDF, packages and MARC have no lines to show
_LARGEST_TAR = 16 * MIB  # finding a member means unpacking all that comes before it


class Excerpts(NamedTuple):
    """Where to find the files that some problems name."""

    folder: str  # where relative paths start
    document: Document | None  # supplies markup that is in no file
    encodings: Mapping[str, str | None]  # those that the user named, by the start of a path

    def of(self, problems: Sequence[Problem], reach: int) -> list[str]:
        """The line of each problem, or "" if that is not in the first `reach` characters of its file."""
        wanted: dict[str, set[int]] = {}
        for problem in problems:
            if problem.code not in _ABOUT_NO_LINE:
                wanted.setdefault(problem.source, set()).add(problem.line)
        lines = {source: self._lines(source, numbers, reach) for source, numbers in wanted.items()}
        return [_excerpt(lines.get(p.source, {}).get(p.line, ""), p.message) for p in problems]

    def _lines(self, source: str, numbers: set[int], reach: int) -> dict[int, str]:
        starts = [start for start in self.encodings if source.startswith(start)]
        encoding = self.encodings[max(starts, key=len)] if starts else None
        lines: dict[int, str] = {}
        with suppress(Exception):  # the file may be gone or damaged, and each decompressor has errors of its own
            with self._open(source) as file:
                head = file.read(min(reach, MIB))
            if re.match(_BINARY, head):
                return lines
            encoding = _encoding(head, encoding)
            with io.TextIOWrapper(self._open(source), encoding, "replace") as text:
                lines.update(_numbered(text.readline, numbers, reach))
        return lines

    def _open(self, source: str) -> IO[bytes]:
        path = os.path.join(self.folder, source)
        if os.path.isfile(path):
            return open_file(path)
        if self.document and source == self.document.path:
            return self.document.open()
        archive = path
        while archive and not os.path.exists(archive):
            archive = os.path.dirname(archive)
        from zipfile import is_zipfile

        from dml_rdf.sources.files.archives import Archive

        if not os.path.isfile(archive) or (os.path.getsize(archive) > _LARGEST_TAR and not is_zipfile(archive)):
            raise FileNotFoundError(source)
        return Archive(archive, stamp_at(archive)).open(path)


def _encoding(head: bytes, given: str | None) -> str:
    if label := marked_encoding(head) or given or ("utf-8" if is_utf8(head) else declared_encoding(head)):
        return codec_name(label)
    import turbohtml

    return "utf-8" if head.isascii() else codec_name(str(turbohtml.parse(head).encoding))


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
