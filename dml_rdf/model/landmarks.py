"""Places in a document that its statements do not record."""

from dml_rdf.model.terms import Node

Block = tuple[int, str, int]  # where a paragraph begins in a `schema:text`, counted in characters; its file and line


class Landmarks:
    """They are gathered only for a caller that asks, so that a huge book can still stream."""

    def __init__(self) -> None:
        self.blocks: dict[Node, list[Block]] = {}  # by the subject of the text, in order
        self.ids: set[str] = set()  # those that a link's fragment may name
