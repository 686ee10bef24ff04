"""A document as the passages that search finds: its own text with its record, and each of its sections."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dml_rdf.collection.store.words import fold
from dml_rdf.model.document import Block
from dml_rdf.model.terms import DCT, DOCO, RDF_TYPE, SCHEMA, Literal, Node, Statement
from dml_rdf.record.fields import SEARCHED_FIELDS
from dml_rdf.record.work import Record

NO_LINE = -1  # marks a block that is in no passage; format 2 kept no place for text that a section repeats
Span = tuple[int, int, str, int]  # a paragraph's start and end in a text; its file and line
_HAS_PART, _TITLE, _TEXT, _SECTION = DCT + "hasPart", DCT + "title", SCHEMA + "text", DOCO + "Section"


@dataclass(slots=True)
class Passage:
    section: Node | None  # None for the document itself
    depth: int = 0
    title: Literal | None = None
    text: Literal | None = None
    spans: list[Span] = field(default_factory=list)
    fields: list[str] = field(default_factory=list)  # of the record, that are searched as a part of it

    def paragraphs(self) -> list[str]:
        return [self.text[0][start:end] for start, end, _, _ in self.spans] if self.text else []


def find_passages(statements: list[Statement], document: Node, blocks: Mapping[Node, list[Block]]) -> list[Passage]:
    """List the document's own passage, and then its sections in reading order."""
    parents: dict[Node, Node] = {}
    sections = set(blocks)
    titles: dict[Node, Literal] = {}
    texts: dict[Node, tuple[Literal, Block]] = {}
    for subject, predicate, value, source, line in statements:
        if isinstance(value, str):
            if predicate == _HAS_PART:
                parents.setdefault(value, subject)
            elif value == _SECTION and predicate == RDF_TYPE:
                sections.add(subject)
        elif predicate == _TITLE and not value[2]:
            titles.setdefault(subject, value)
        # An author may state a schema:text too. The running text holds it, and so is the longer.
        elif (
            predicate == _TEXT and not value[2] and (subject not in texts or len(value[0]) > len(texts[subject][0][0]))
        ):
            texts[subject] = value, (0, source, line)
    passages = {document: Passage(None)}
    for part in (*parents, *blocks):
        if part not in passages and (part in sections or part in texts):
            parent = passages.get(parents.get(part, document), passages[document])
            passages[part] = Passage(part, parent.depth + 1, titles.get(part))
    for part in passages.keys() & texts.keys():
        text, start = texts[part]
        passages[part].text, passages[part].spans = text, _spans(text[0], blocks.get(part) or [start])
    own, *others = passages.values()
    _leave_out_repeats(own, others)
    return [own, *others]


def _spans(text: str, blocks: list[Block]) -> list[Span]:
    ends = [offset - 1 for offset, _, _ in blocks[1:]] + [len(text)]  # one space parts two paragraphs
    spans = zip(blocks, ends, strict=True)
    return [(offset, end, source, line) for (offset, source, line), end in spans if line != NO_LINE]


def _leave_out_repeats(own: Passage, sections: list[Passage]) -> None:
    """Drop from a page's own passage the paragraphs that its sections hold too, so that each is found once."""
    lines = {line for _, _, _, line in own.spans}
    held = {
        (section.text[0][start:end], line)
        for section in sections
        for start, end, _, line in section.spans
        if line in lines and section.text
    }
    own.spans = [span for span, text in zip(own.spans, own.paragraphs(), strict=True) if (text, span[3]) not in held]


def place_record(passages: list[Passage], record: Record) -> None:
    """Add the record to one of the passages, so that what the text repeats of it is not a second hit.

    That is the document's own, unless the title stands as the heading of a section instead, as it does in most pages.
    """
    own, title = passages[0], record.get("title", "").casefold()
    has_own_title = any(text.casefold() == title for text in own.paragraphs()[:1])
    headed = (one for one in passages if one.text and one.title and one.title[0].casefold() == title)
    chosen = own if has_own_title else next(headed, own)
    chosen.fields = list(SEARCHED_FIELDS)
    description = record.get("description", "").rstrip(".… ")
    if description and any(description in passage.text[0] for passage in passages if passage.text):
        chosen.fields.remove("description")


def indexed_words(record: Record, fields: list[str], heading: str | None, paragraphs: list[str]) -> tuple[str, ...]:
    """Make a passage's row in the full-text index."""
    texts = {name: record.get(name, "") for name in fields}
    title = texts.pop("title", "")
    others = " ".join(text if isinstance(text, str) else " ".join(text) for text in texts.values())
    return fold(title), fold(heading or ""), fold(others), fold(" ".join(paragraphs))
