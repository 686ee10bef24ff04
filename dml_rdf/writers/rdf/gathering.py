"""For the formats that are written whole: statements gathered by subject, and which blank nodes can be nested."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import chain
from typing import IO, Final, TypeAlias

from dml_rdf.model.terms import RDF_FIRST, RDF_NIL, RDF_REST, Node, Statement, Term
from dml_rdf.system import collector_paused
from dml_rdf.writers.errors import utf8

# Dictionaries keep document order and drop repeats. An object leads to its first statement, for messages.
Properties: TypeAlias = dict[Node, dict[Term, Statement]]
Subjects: TypeAlias = dict[Node, Properties]
Graphs: TypeAlias = dict[str, Subjects]  # "" names the default graph
Render: TypeAlias = Callable[[Graphs, Mapping[str, str]], str]
MAX_NESTING: Final = 8  # bounds the indentation, and the stack of whatever writes or reads the result


def statements_of(graphs: Graphs) -> Iterator[Statement]:
    for subjects in graphs.values():
        for properties in subjects.values():
            for values in properties.values():
                yield from values.values()


class Labels:
    """Short names for blank nodes, `b1` and so on, in the order in which they are asked for."""

    def __init__(self) -> None:
        self._given: dict[Node, str] = {}

    def __getitem__(self, node: Node) -> str:
        if node not in self._given:
            self._given[node] = f"b{len(self._given) + 1}"
        return self._given[node]


class GatheringWriter:
    """Gathers statements, and writes nothing until the whole text is made, so that an error leaves no damaged file."""

    def __init__(self, out: IO[bytes], quads: bool, render: Render) -> None:
        self._out = out
        self._quads = quads
        self._render = render
        self._graphs: Graphs = {}

    @collector_paused()
    def write(self, statements: list[Statement], graph: str) -> None:
        subjects = self._graphs.setdefault(graph if self._quads else "", {})
        for statement in statements:
            subject, predicate, value, _, _ = statement
            properties = subjects.get(subject)
            if properties is None:
                subjects[subject] = {predicate: {value: statement}}
            elif predicate in properties:
                properties[predicate].setdefault(value, statement)
            else:
                properties[predicate] = {value: statement}

    @collector_paused()
    def close(self, prefixes: Mapping[str, str]) -> None:
        self._out.write(utf8(self._render(self._graphs, prefixes), statements_of(self._graphs)))


def _blank_objects(subjects: Subjects) -> dict[Node, list[Node]]:
    """Each subject's blank objects, once for each statement."""
    found: dict[Node, list[Node]] = {}
    for subject, properties in subjects.items():
        for values in properties.values():
            for value in values:
                if isinstance(value, str) and value[0] == "_":
                    found.setdefault(subject, []).append(value)
    return found


def shared_blank_nodes(graphs: Graphs) -> set[Node]:
    """The blank nodes that are in more than one graph, which only a label can hold together."""
    if len(graphs) < 2:
        return set()
    homes: Counter[Node] = Counter()
    for subjects in graphs.values():
        homes.update({node for node in subjects if node[0] == "_"}.union(*_blank_objects(subjects).values()))
    return {node for node, count in homes.items() if count > 1}


class Nesting:
    """Which blank nodes can be written in place, as nested descriptions or lists, with no change to the graph.

    The plan for one graph. A blank node that is not in `nested`, `lists` or `anonymous` needs a label.
    """

    def __init__(self, subjects: Subjects, shared: Collection[Node] = ()) -> None:
        self.subjects = subjects
        self.tops: list[Node] = []  # the subjects that begin a block
        self.nested: set[Node] = set()
        self.lists: dict[Node, list[Term]] = {RDF_NIL: []}  # members, by first cell
        self._children = _blank_objects(subjects)
        uses = Counter(chain.from_iterable(self._children.values()))
        self.anonymous = {node for node in subjects if node[0] == "_" and node not in uses and node not in shared}
        self._unplaced = {node for node, count in uses.items() if count == 1 and node not in shared}
        self._not_lists: set[Node] = set()
        for subject in [subject for subject in subjects if subject not in self._unplaced]:
            self._begin_block(subject)
        for subject in subjects:
            if subject in self._unplaced:  # no block led here, so it is on a cycle or hangs from one
                self._unplaced.remove(subject)
                self._begin_block(subject)

    def _begin_block(self, subject: Node) -> None:
        """Nest all that can be under `subject`. What lies too deep begins the next blocks."""
        tops = [subject]
        for top in tops:
            stack = [(child, 1) for child in reversed(self._children.get(top, ()))]
            while stack:
                node, depth = stack.pop()
                if node not in self._unplaced:
                    continue
                self._unplaced.remove(node)
                if depth > MAX_NESTING and node in self.subjects:
                    tops.append(node)
                else:
                    stack += [(child, depth + 1) for child in reversed(self._nest(node))]
        self.tops += tops

    def _nest(self, node: Node) -> list[Node]:
        """Place `node` inside its parent, and give the nodes that might go inside it."""
        members = self._take_list(node)
        if members is None:
            self.nested.add(node)
            return self._children.get(node, [])
        self.lists[node] = members
        return [member for member in members if isinstance(member, str)]

    def _take_list(self, cell: Node) -> list[Term] | None:
        """The members, if each cell has one `first`, one `rest`, nothing else, and no other use."""
        cells: list[Node] = []
        members: list[Term] = []
        while cell not in self._not_lists:
            cells.append(cell)
            properties = self.subjects.get(cell, {})
            if len(properties) != 2 or any(len(properties.get(key, ())) != 1 for key in (RDF_FIRST, RDF_REST)):
                break
            members += properties[RDF_FIRST]
            (rest,) = properties[RDF_REST]
            if rest == RDF_NIL:
                self._unplaced.difference_update(cells)
                return members
            if not isinstance(rest, str) or rest not in self._unplaced:
                break
            cell = rest
        self._not_lists.update(cells)  # or a long broken list would be walked again from every cell
        return None
