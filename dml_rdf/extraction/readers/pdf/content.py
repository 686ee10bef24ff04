"""What the child process finds in a PDF, as plain values. Pages are counted from 1."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dml_rdf.model.terms import Statement


class FieldValues(NamedTuple):
    """The values of one field of the record."""

    texts: list[str]
    page: int = 1
    is_guess: bool = True


class Heading(NamedTuple):
    """An entry of the outline."""

    title: str
    page: int
    level: int
    y: float  # where it points to on the page


class PdfParagraph(NamedTuple):
    text: str
    page: int


@dataclass
class Content:
    xmp: list[Statement] = field(default_factory=list)
    xmp_fault: str = ""  # why it is left out
    record: dict[str, FieldValues] = field(default_factory=dict)
    body: list[Heading | PdfParagraph] = field(default_factory=list)
    links: dict[str, int] = field(default_factory=dict)  # addresses and cited DOIs, each with its first page
    unread_pages: list[int] = field(default_factory=list)  # those that are scanned or garbled
    damaged_pages: list[int] = field(default_factory=list)
