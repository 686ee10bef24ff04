"""The offsets that marks have in a text once its white space is collapsed."""

import re
from collections.abc import Sequence
from typing import Final

from dml_rdf.model.marks import Mark
from dml_rdf.record.text import SPACE, collapse

_SPACE_IN_CODE: Final = re.compile(f"([{SPACE}]{{2,}}|[\t\n\r\f]|^ (?=.))")


class PlacedMarks:
    """The marks of one text, in the form that `marks.unpacked` reads."""

    def __init__(self) -> None:
        self.stored: list[int | str] = []
        self._offset = 0  # of the last one
        self._open_code = 0

    def add(self, pieces: Sequence[str], text: str, start: int) -> None:
        """Take the marks of a paragraph, whose pieces give `text` at the offset `start`."""
        at = 0
        passed: list[str] = []  # since the last mark
        for piece in pieces:
            if isinstance(piece, Mark):
                at = _after("".join(passed), text, at) if passed else at
                passed = []
                self._place(piece.name, start + at)
                self._open_code = max(0, self._open_code + (piece.name == "code") - (piece.name == "/code"))
            elif self._open_code:
                for number, part in enumerate(_SPACE_IN_CODE.split(piece)):
                    if number % 2:
                        self._place(part, start + at)
                    at = _after(part, text, at)
            else:
                passed.append(piece)
        if not text and self.stored[-1:] == ["/link"]:
            self._place("end", start)

    def _place(self, mark: str, offset: int) -> None:
        if offset > self._offset:
            self.stored.append(offset - self._offset)
            self._offset = offset
        self.stored.append(mark)


def _after(written: str, text: str, at: int) -> int:
    """Where `written`, which begins at the offset `at`, ends in the collapsed text."""
    if words := collapse(written).rstrip("\xad"):
        at = min(len(text), max(at, text.find(words, at, at + len(words) + 1)) + len(words))
    return at + (written != written.rstrip(SPACE) and text[at : at + 1] == " ")
