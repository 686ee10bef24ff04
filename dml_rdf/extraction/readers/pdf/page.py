"""One page as PDFium gives it: lines of mended text, each with its place, and the addresses that it links to."""

import ctypes
import math
import re
import sys
import unicodedata
from bisect import bisect
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import Any

import pypdfium2.raw as pdfium

BREAK = "\ufffe"  # PDFium's mark for a hyphen at the end of a line
_LINE = re.compile(r"[^\s\0][^\n\ufffe]*\ufffe?")
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328"
_ACCENTS = dict(zip("`´ˆ˜¯˘˙¨˚˝ˇ¸˛", _COMBINING, strict=True))
_ACCENT = re.compile(f"[{''.join(_ACCENTS)}]")
# Unicode's ligatures, and the places at which TeX's two font encodings have them.
_LIGATURES = dict(zip("ﬀﬁﬂﬃﬄ\x0b\x0c\r\x0e\x0f\x1b\x1c\x1d\x1e\x1f", "ff fi fl ffi ffl".split() * 3, strict=True))
_SPELLINGS = _LIGATURES | {"ﬅ": "st", "ﬆ": "st", "\xa0": " ", "\t": " ", "‐": "-", "‑": "-"}
_ODD = re.compile("[\0-\t\x0b-\x1f\x7f-\xa0\xad‐‑\ud800-\uf8ffﬀ-ﬆ\ufffd\uffff]")
_NO_CHARACTER = re.compile("[\1-\x08\x0e-\x1a\x7f-\x9f\ue000-\uf8e4\ufffd]")
_PROSE = re.compile(r"(?:\b[^\W\d]{1,30},? ){4}")
_TALL = re.compile("[A-IK-PR-Zbdhkl]")
_NO_LETTERS = bytes(code for code in range(128) if not chr(code).isalpha())


@dataclass(slots=True)
class Line:
    text: str
    start: int  # in the page's raw text
    end: int
    left: float  # in points, on the page as it is shown
    right: float
    y: float  # of its baseline, which grows upwards
    size: float = 0  # these two are known only for `PdfPage.styled_lines`
    font: bytes = b""


class PdfPage:
    def __init__(self, document: Any, number: int) -> None:
        self.number = number
        self._page = document[number - 1]
        self._text_page = self._page.get_textpage()
        self._handle = self._text_page.raw
        self._turn: complex = (-1j) ** (self._page.get_rotation() // 90)
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        text, count = self._text_page.get_text_range(errors="replace"), self._text_page.count_chars()
        if len(text) != count:  # that call has left out some characters, so an index would not find its place
            codes = map(pdfium.FPDFText_GetUnicode, repeat(self._handle), range(count))
            text = "".join([chr(code) if code <= sys.maxunicode else "\0" for code in codes]).replace("\2", BREAK)
        text = text.replace("\r\n", " \n")
        if "c" not in text:  # old bitmap fonts give a carriage return for it
            text = text.replace("\r", "c")
        self.is_garbled = _is_garbled(text)
        self._raw = "" if self.is_garbled else self._with_accents(text)
        self.margin_notes: list[str] = []  # lines that run up or down the page, such as arXiv's stamp
        lines = self._read_lines()
        self.lines = [] if self._is_stamped_scan(lines) else self._in_columns(lines)

    def close(self) -> None:
        self._page.close()

    def is_drawn_on(self) -> bool:
        return bool(pdfium.FPDFPage_CountObjects(self._page.raw))

    def _origin(self, index: int) -> complex:
        pdfium.FPDFText_GetCharOrigin(self._handle, index, self._x, self._y)
        return complex(self._x.value, self._y.value) * self._turn

    def _gap(self, index: int, later: int) -> float:
        """The white space between two characters, in points."""
        pdfium.FPDFText_GetLooseCharBox(self._handle, index, box := pdfium.FS_RECTF())
        corners = complex(box.left, box.top) * self._turn, complex(box.right, box.bottom) * self._turn
        return self._origin(later).real - max(corners[0].real, corners[1].real)

    def _with_accents(self, text: str) -> str:
        """Put each accent that is drawn by itself, as TeX does it, on the letter under it. No index changes."""
        if not _ACCENT.search(text):
            return text
        characters = list(text)
        for at in (accent.start() for accent in _ACCENT.finditer(text)):
            left, _, right, _ = self._text_page.get_charbox(at)
            under = pdfium.FPDFText_GetCharIndexAtPos(self._handle, (left + right) / 2, self._origin(at).imag + 2, 2, 2)
            letter = unicodedata.normalize("NFC", text[under].replace("ı", "i") + _ACCENTS[text[at]])
            if under >= 0 and len(letter) == 1 and letter.isalpha():
                characters[under], characters[at] = letter, "\0"
                # PDFium may have put the accent into another word, and spaces around it.
                before, after = at - 1 - (text[at - 1] == " "), at + 1 + (text[at + 1 : at + 2] == " ")
                if before >= 0 and after < len(text) and abs(self._gap(before, after)) < 1:
                    characters[before + 1 : after] = "\0" * (after - before - 1)
        return "".join(characters)

    def _read_lines(self) -> list[Line]:
        lines: list[Line] = []
        for match in _LINE.finditer(self._raw):
            start, text = match.start(), match[0].rstrip(" \0")
            end = start + len(text)
            first, last, text = self._origin(start), self._origin(end - 1), _mended(text)
            if abs(last.imag - first.imag) > 40 + abs(last.real - first.real):
                self.margin_notes.append(text)
            elif lines and abs(first.imag - (line := lines[-1]).y) < 6 and -3 < first.real - line.right < 30:
                # PDFium breaks a line at a superscript.
                line.y = first.imag if len(text) > len(line.text) else line.y
                line.text += text if text[:1] in ",.:;)-" else " " + text
                line.end, line.right = end, last.real
            elif text:
                lines.append(Line(text, start, end, first.real, last.real, first.imag))
        return lines

    def _is_stamped_scan(self, lines: list[Line]) -> bool:
        """Whether a picture fills the page, and the only text is at its top or foot, as a download's stamp is."""
        if not 0 < len(lines) < 7:
            return False
        left, bottom, right, top = self._page.get_bbox()
        low, high = sorted((corner * self._turn).imag for corner in (complex(left, bottom), complex(right, top)))
        if any(abs(line.y - (low + high) / 2) < 0.4 * (high - low) for line in lines):
            return False
        boxes = (image.get_bounds() for image in self._page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE], max_depth=2))
        return bool(sum((x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in boxes) > 0.6 * (right - left) * (top - bottom))

    def _in_columns(self, lines: list[Line]) -> list[Line]:
        """Part two columns of prose that were drawn row by row, which PDFium takes for one. A table stays in rows."""
        wide = [line for line in lines if line.right - line.left > 300]
        if len(wide) < 6:
            return lines
        middle = (min(line.left for line in wide) + max(line.right for line in wide)) / 2 + 2
        if all(len(self._halves(wide[len(wide) * n // 4], middle)) == 1 for n in (2, 3)):  # a quick look first
            return lines
        rows = [self._halves(line, middle) for line in lines]
        full = [row for row in rows if len(row) == 2 and row[0].right > middle - 70 and row[1].left < middle + 30]
        if sum(all(_PROSE.search(half.text) for half in row) for row in full) < max(5, len(wide) / 3):
            return lines
        ordered: list[Line] = []
        second: list[Line] = []  # the right column, down to a line that spans both
        for half in (half for row in rows for half in row):
            if half.left <= middle < half.right:
                ordered, second = ordered + second, []
            (second if half.left > middle else ordered).append(half)
        return ordered + second

    def _halves(self, line: Line, middle: float) -> list[Line]:
        """The line in two, if it has a wide gap at this place."""
        cut = bisect(range(line.end), middle, line.start, key=lambda index: self._origin(index).real)
        before, after = self._raw[line.start : cut].rstrip(" \n\0"), self._raw[cut : line.end].lstrip(" \n\0")
        end, start = line.start + len(before), line.end - len(after)
        if not (before and after and self._gap(end - 1, start) > 9):
            return [line]
        halves = (
            replace(line, text=_mended(before.replace(" \n", " ")), end=end, right=self._origin(end - 1).real),
            replace(line, text=_mended(after.replace(" \n", " ")), start=start, left=self._origin(start).real),
        )
        return [half for half in halves if half.text]

    @cached_property
    def styled_lines(self) -> list[Line]:
        """The lines that have letters, with the size and font of most of those."""
        lines, matrix, font = [], pdfium.FS_MATRIX(), ctypes.create_string_buffer(128)
        for line in self.lines:
            if letters := [index for index in range(line.start, line.end) if self._raw[index].isalpha()]:
                tall = next((index for index in letters if _TALL.match(self._raw, index)), letters[0])
                sizes = []
                for index in (tall, letters[len(letters) // 2], letters[-len(letters) // 6]):
                    pdfium.FPDFText_GetMatrix(self._handle, index, matrix)
                    sizes.append(pdfium.FPDFText_GetFontSize(self._handle, index) * math.hypot(matrix.c, matrix.d))
                pdfium.FPDFText_GetFontInfo(self._handle, tall, font, len(font), None)
                line.size, line.font = abs(sorted(sizes)[1]), font.value.rpartition(b"+")[2]
                if not line.font or line.size < 3:  # a bitmap font has no size, so a letter's height has to tell
                    _, bottom, _, top = self._text_page.get_charbox(tall)
                    line.size = max(3, (top - bottom) / 0.69)
                lines.append(line)
        return lines

    def spelt_out(self, line: Line) -> str:
        """A styled line's text with "|" for each wide gap, and "^" before each raised character. This is slow."""
        pieces, previous = [], line.start
        baseline = self._origin(next(i for i in range(line.start, line.end) if self._raw[i].isalpha())).imag
        for index in range(line.start, line.end):
            if (character := self._raw[index]) not in " \n\0":
                if index > previous + 1 and self._gap(previous, index) > 0.7 * line.size:
                    pieces.append("|")
                if self._origin(index).imag - baseline > 0.2 * line.size and character not in _ACCENTS:
                    pieces.append("^")
                previous = index
            pieces.append(character)
        return _mended("".join(pieces).replace(" \n", " "))

    def links(self) -> list[str]:
        """The web addresses of the link annotations. No other action is looked at."""
        found, position, link, address = [], ctypes.c_int(), pdfium.FPDF_LINK(), ctypes.create_string_buffer(2000)
        while pdfium.FPDFLink_Enumerate(self._page.raw, position, link):
            action = pdfium.FPDFLink_GetAction(link)
            if action and 1 < pdfium.FPDFAction_GetURIPath(self._page.pdf.raw, action, address, 2000) <= 2000:
                found.append(address.value.decode(errors="replace").strip())
        return found


def _mended(text: str) -> str:
    """The text with its ligatures spelt out, and without what is no character."""

    def spelling(odd: re.Match[str]) -> str:
        around = text[max(0, odd.start() - 2) : odd.start()], text[odd.end() : odd.end() + 2]
        is_symbol = odd[0] < " " and odd[0] != "\t" and not any(len(two) == 2 and two.isalpha() for two in around)
        return "" if is_symbol else _SPELLINGS.get(odd[0], "")

    if text.endswith(("-", "‐", "\xad")) and text[-2:-1].isalpha():
        text = text[:-1] + BREAK
    if not _ODD.search(text):
        return text
    # A character beyond 16 bits may come as its two halves.
    return _ODD.sub(spelling, text.encode("utf-16", "surrogatepass").decode("utf-16", "ignore")).strip()


def _is_garbled(text: str) -> bool:
    """Whether the fonts do not say which letters they draw: codes stand for them, or other letters with few vowels."""
    shown = len(text) - text.count(" ") - text.count("\n")
    letters = text.encode("ascii", "ignore").translate(None, _NO_LETTERS).lower()
    vowels = len(letters) - len(letters.translate(None, b"aeiouy"))
    if vowels > 0.22 * shown:
        return False
    is_jumble = vowels < len(letters) / 5 or len(text.split()) > 0.8 * shown
    return len(_NO_CHARACTER.findall(text)) > 0.1 * shown or (len(letters) > max(80, shown / 2) and is_jumble)
