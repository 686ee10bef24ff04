"""The record of a DML document whose author uses Dublin Core 1.1."""

from dml_rdf.model.terms import DC11, DCT, Node, Statement

_FIELDS = "creator date description identifier language publisher subject title".split()
_NEWER = {DC11 + name: DCT + name for name in _FIELDS}
# Each property of the record, and those that make it needless to fall back on Dublin Core 1.1 for it.
_STATES = {newer: newer for newer in _NEWER.values()} | {
    DCT + name: DCT + "date" for name in ("issued", "created", "dateSubmitted", "modified")
}


class NewerDublinCore:
    """A `StatementFilter`. A document that lacks `dct:title` gets its `dc:title` as that too, and so on."""

    def __init__(self, document: Node, alias: Node) -> None:
        self._names = (document, alias)
        self._stated: set[Node] = set()
        self._respelt: list[Statement] = []

    def take(self, statements: list[Statement]) -> list[Statement]:
        for subject, predicate, value, source, line in [one for one in statements if one[0] in self._names]:
            if predicate in _NEWER:
                self._respelt.append((subject, _NEWER[predicate], value, source, line))
            elif predicate in _STATES:
                self._stated.add(_STATES[predicate])
        return statements

    def finish(self) -> list[Statement]:
        return [statement for statement in self._respelt if statement[1] not in self._stated]
