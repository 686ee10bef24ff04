"""A document as the passages that search finds: its own text with its record, and each of its sections."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dml_rdf.catalogue.record import LIST_FIELDS, Record
from dml_rdf.collection.words import fold
from dml_rdf.model.landmarks import Block
from dml_rdf.model.terms import DCT, DOCO, RDF_TYPE, SCHEMA, Literal, Node, Statement

SEARCHED_FIELDS = ("title", "creators", "subjects", "description", "publisher", "identifiers")
Span = tuple[int, int, str, int]  # a paragraph's start and end in a text; its file and line
_HAS_PART, _TITLE, _TEXT, _SECTION = DCT + "hasPart", DCT + "title", SCHEMA + "text", DOCO + "Section"


@dataclass(slots=True)
class Passage:
    section: Node | None  # None for the document itself
    depth: int = 0
    title: Literal | None = None
    text: Literal | None = None
    spans: list[Span] = field(default_factory=list)
    has_record: bool = False

    def paragraphs(self) -> list[str]:
        return [self.text[0][start:end] for start, end, _, _ in self.spans] if self.text else []


def find_passages(statements: list[Statement], document: Node, blocks: Mapping[Node, list[Block]]) -> list[Passage]:
    """The document's own passage, and then its sections in reading order."""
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
    return [(offset, end, source, line) for (offset, source, line), end in zip(blocks, ends, strict=True)]


def _leave_out_repeats(own: Passage, sections: list[Passage]) -> None:
    """A page's text holds that of its sections too, and a paragraph is to be found once."""
    lines = {line for _, _, _, line in own.spans}
    held = {
        (section.text[0][start:end], line)
        for section in sections
        for start, end, _, line in section.spans
        if line in lines and section.text
    }
    own.spans = [span for span, text in zip(own.spans, own.paragraphs(), strict=True) if (text, span[3]) not in held]


def place_record(passages: list[Passage], title: str | None) -> None:
    """A page often repeats its title as its first heading. That section then stands for both, as one hit."""
    own, *sections = passages
    first = next((section for section in sections if section.text), None)
    (first if first and first.title and first.title[0] == title else own).has_record = True


def searched_values(record: Record) -> Iterable[tuple[str, int, str]]:
    """The field, place in the field, and text of each value that search reads."""
    for name in SEARCHED_FIELDS:
        if value := record.get(name):
            yield from ((name, place, text) for place, text in enumerate(value if name in LIST_FIELDS else [value]))


def indexed_words(record: Record, heading: str | None, paragraphs: list[str]) -> tuple[str, str, str, str]:
    """A passage's row in the full-text index. `record` is empty unless the passage has it."""
    fields = " ".join(text for name, _, text in searched_values(record) if name != "title")
    return fold(record.get("title") or ""), fold(heading or ""), fold(fields), fold(" ".join(paragraphs))
