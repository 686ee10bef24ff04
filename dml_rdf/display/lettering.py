"""Text in a picture. Each piece is held to the width that was reckoned for it, so no font can make two overlap."""

from typing import NamedTuple
from unicodedata import category, east_asian_width, normalize

from dml_rdf.display.views import markup
from dml_rdf.model.problems import printable

FONTS = "Helvetica,Arial,'Liberation Sans',sans-serif"
_WIDTHS = {  # in ems, in those fonts; other letters are about as wide as a digit
    letter: width
    for width, letters in {
        0.22: "'ijl|",
        0.28: " !,./:;I[\\]ft",
        0.34: '"()*-`r{}',
        0.5: "Jcksvxyz",
        0.61: "FTZ",
        0.67: "&ABEKPSVXY",
        0.72: "CDHNRUw",
        0.78: "GOQ",
        0.85: "Mm%",
        1.0: "@W…—",
    }.items()
    for letter in letters
}


def _ems(letter: str) -> float:
    if category(letter) in ("Mn", "Me", "Cf"):
        return 0
    return 1 if east_asian_width(letter) in "WF" else _WIDTHS.get(normalize("NFD", letter)[0], 0.56)


class Text(NamedTuple):
    text: str
    size: int = 11
    colour: str = "#1f2933"
    is_bold: bool = False

    @property
    def width(self) -> float:
        return sum(map(_ems, printable(self.text))) * self.size * (1.07 if self.is_bold else 1)

    def at(self, x: float, middle: float) -> str:
        if not self.width:
            return ""
        weight = ' font-weight="bold"' if self.is_bold else ""
        return (
            f'<text x="{x:.1f}" y="{middle + self.size * 0.35:.1f}" font-size="{self.size}" fill="{self.colour}"'
            f'{weight} textLength="{self.width:.1f}" lengthAdjust="spacingAndGlyphs">{markup(self.text)}</text>'
        )
