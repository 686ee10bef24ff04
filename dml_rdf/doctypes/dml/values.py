"""The value of an untyped @property in DML: its text, or the text of each item if it is a list."""

from functools import partial

from dml_rdf.doctypes.common.walk import Text, Walk
from dml_rdf.model.terms import Node
from dml_rdf.rdfa.context import Member


class Value:
    def __init__(self, subject: Node, predicates: list[Node], is_in_list: bool, depth: int) -> None:
        self.subject = subject
        self.predicates = predicates
        self.is_in_list = is_in_list  # by @inlist
        self.depth = depth
        self.text: Text | None = None
        self.items: list[Text] | None = None  # once it is known to hold a list
        self.list_depth = 0  # of its open list
        self.listed_pieces = 0  # how many of its text's solid pieces stand in lists


class Values:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._open: list[Value] = []

    def is_open(self) -> bool:
        return bool(self._open)

    def begin(self, subject: Node, predicates: list[Node], is_in_list: bool) -> None:
        """The open element's content is a value."""
        value = Value(subject, predicates, is_in_list, self._walk.depth)
        self._open.append(value)
        value.text = self._walk.collect(self._finish)

    def note(self, kind: str) -> None:
        """A `list` or an `item` has opened. It concerns values no more than two elements above it."""
        walk = self._walk
        for value in self._open[-3:]:
            if kind == "list" and value.depth >= walk.depth - 1 and not value.list_depth and value.text is not None:
                value.list_depth = walk.depth
                value.items = value.items or []
                walk.at_end(partial(self._leave_list, value, value.text, value.text.solid_pieces))
            elif kind == "item" and value.items is not None and value.list_depth == walk.depth - 1:
                walk.collect(value.items.append)

    def _leave_list(self, value: Value, text: Text, pieces_before: int) -> None:
        value.listed_pieces += text.solid_pieces - pieces_before
        value.list_depth = 0

    def _finish(self, whole: Text) -> None:
        value = self._open.pop()
        if value.items is None or value.listed_pieces < whole.solid_pieces:
            self._say(value, whole)
            return
        for item in value.items:
            if item.solid_pieces:
                self._say(value, item)

    def _say(self, value: Value, text: Text) -> None:
        literal = text.literal()
        for predicate in value.predicates:
            if value.is_in_list:
                lists = self._walk.processor.context.list_mapping
                lists.members(predicate, text.source, text.line).append(Member(literal, text.source, text.line))
            else:
                self._walk.say_at(text.source, text.line, value.subject, predicate, literal)
