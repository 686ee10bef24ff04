"""JSON-LD, compacted or framed by PyLD, which is never allowed to fetch."""

import json
import warnings
from collections.abc import Mapping
from copy import deepcopy
from typing import Any, NoReturn

from pyld import jsonld

from dml_rdf.model.problems import printable, quoted
from dml_rdf.model.terms import RDF_TYPE, Node, Term, is_blank
from dml_rdf.writers.errors import WriteError, refusal
from dml_rdf.writers.rdf.gathering import Graphs, Labels, Nesting, Subjects, statements_of
from dml_rdf.writers.rdf.ntriples import escape_controls
from dml_rdf.writers.rdf.prefixes import prefix_context


class _LanguageTag(str):
    """Keeps its capitals through PyLD, which lowers tags, and still matches the lowered tags of a context."""

    def lower(self) -> str:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and self.casefold() == other.casefold()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.casefold())


class _NotNull(str):
    """The text "@null", which PyLD's framing would take for its own marker and replace with null."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _NotNull)

    __hash__ = str.__hash__


class _Expanded:
    """A graph as expanded JSON-LD: its top-level `nodes`, and the `iris` that they spell out.

    PyLD's own `from_rdf` would respell JSON literals and drop `xsd:string`.
    """

    def __init__(self, subjects: Subjects) -> None:
        self.iris: dict[str, None] = {}
        self._nesting = Nesting(subjects)
        self._labels = Labels()
        self.nodes = [self._describe(top, named=top not in self._nesting.anonymous) for top in self._nesting.tops]

    def _name(self, node: Node) -> str:
        if node[0] == "_":
            return "_:" + self._labels[node]
        self.iris[node] = None
        return node

    def _describe(self, subject: Node, named: bool) -> dict[str, Any]:
        description: dict[str, Any] = {"@id": self._name(subject)} if named else {}
        for predicate, values in self._nesting.subjects.get(subject, {}).items():
            for value in values:
                # A literal or blank type stays under rdf:type, as any other property's value would.
                if predicate == RDF_TYPE and isinstance(value, str) and not is_blank(value):
                    description.setdefault("@type", []).append(self._name(value))
                else:
                    description.setdefault(self._name(predicate), []).append(self._value(value))
        return description

    def _value(self, value: Term) -> dict[str, Any]:
        if isinstance(value, str):
            if value in self._nesting.nested:
                return self._describe(value, named=False)
            if value in self._nesting.lists:
                return {"@list": [self._value(member) for member in self._nesting.lists[value]]}
            return {"@id": self._name(value)}
        text, language, datatype = value
        if text == "@null":
            text = _NotNull(text)
        if language:
            return {"@value": text, "@language": language if language.islower() else _LanguageTag(language)}
        return {"@value": text, "@type": self._name(datatype)} if datatype else {"@value": text}


def _refuse(url: str, options: object = None) -> NoReturn:
    raise WriteError(
        f"it refers to {quoted(url)}, and contexts are never fetched; put that context's content in its place"
    )


def _options(**more: object) -> dict[str, Any]:
    return {"documentLoader": _refuse, "base": "", **more}


def _contexts_of(value: Any) -> list[Any]:
    """A context as a list of its parts, whether or not it has the outer "@context"."""
    if isinstance(value, Mapping) and "@context" in value:
        value = value["@context"]
    return value if isinstance(value, list) else [dict(value) if isinstance(value, Mapping) else value]


def _meaning(expanded: Any, key: str = "") -> Any:
    """Expanded JSON-LD as a value that is equal to another's if they say the same."""
    if isinstance(expanded, list):
        return (tuple if key == "@list" else frozenset)(map(_meaning, expanded))
    if isinstance(expanded, dict):
        return frozenset((key, _meaning(value, key)) for key, value in expanded.items())
    return expanded.casefold() if key == "@language" else str(expanded)


def _compact_exactly(nodes: list[dict[str, Any]], context: list[Any]) -> Any:
    """Compact nodes, and refuse a result that says something else.

    Compaction can lose data without a word, as when a term for a list meets two lists. So read it back.
    """
    meanings = {_meaning(node): node for node in nodes}
    document = jsonld.compact(nodes, context, _options(skipExpansion=True))
    kept = _meaning(jsonld.expand(document, _options()))
    for meaning, node in meanings.items():
        if meaning not in kept:
            subject = quoted(node["@id"]) if "@id" in node else "a blank node"
            raise WriteError(
                f"it would change or lose what is said of {subject}; JSON-LD without it, or Turtle, would not"
            )
    return document


class _LabelSet(set[str]):
    """Stands in for a list in which PyLD looks for every node."""

    extend = set.update


class _Framer(jsonld.JsonLdProcessor):  # type: ignore[misc]
    """Frames a graph in linear time.

    PyLD indexes a graph by comparing each value with all before it. Ours has no repeats, and is only one graph.
    """

    def _create_node_map(self, nodes: list[Any], graphs: dict[str, Any], name: str, issuer: Any) -> None:
        def indexed(value: dict[str, Any]) -> dict[str, Any]:
            if "@value" in value:
                return value
            if "@list" in value:
                return {"@list": list(map(indexed, value["@list"]))}
            written = value.get("@id")
            label = issuer.get_id(written) if written is None or is_blank(written) else written
            node = graphs[name].setdefault(label, {"@id": label})
            for key in sorted(value.keys() - {"@id"}):
                node[key] = value[key] if key == "@type" else list(map(indexed, value[key]))
            return {"@id": label}

        for node in nodes:
            indexed(node)

    def _merge_node_map_graphs(self, graphs: dict[str, Any]) -> Any:
        return graphs["@default"]

    def compact(self, chosen: Any, context: list[Any], options: dict[str, Any]) -> Any:
        """Compact what the frame chose.

        Framing ends by compacting what the frame chose, and that step needs the same check.
        """
        _compact_exactly(jsonld.expand(chosen, _options()), context)
        return super().compact(chosen, context, options)


def _refuse_spaced_names(graphs: Graphs) -> None:
    """Refuse a property or a datatype whose IRI holds a Unicode space.

    An IRI may hold a no-break space, but PyLD's expansion drops such a property and rejects such a datatype.
    """
    for statement in statements_of(graphs):
        predicate, value = statement[1:3]
        for iri in (predicate, "" if isinstance(value, str) else value[2]):
            if not iri.isascii() and any(map(str.isspace, iri)):
                cause = f"a JSON-LD context or frame cannot be used with {quoted(iri)}, which holds a Unicode space"
                raise refusal(statement, f"{cause}; JSON-LD without one, or Turtle, can express it")


def _shape(graph: _Expanded, prefixes: Mapping[str, str], context: Any, frame: Any) -> Any:
    contexts = [] if context is None else _contexts_of(context)
    if frame is None:
        return _compact_exactly(graph.nodes, contexts)
    if isinstance(frame, list) and len(frame) == 1:
        frame = frame[0]
    if not isinstance(frame, Mapping):
        raise WriteError("a frame must be one JSON object")
    if "@context" in frame:
        contexts = contexts + _contexts_of(frame)
    elif context is None:
        contexts = [prefix_context(graph.iris, prefixes)]
    return _Framer().frame(graph.nodes, {**frame, "@context": contexts}, _options(bnodesToClear=_LabelSet()))


def _explain(error: BaseException) -> str:
    """Say why PyLD failed.

    PyLD wraps an error in others that say less, so look for the innermost one that is meant for people.
    """
    reason = f"it is not valid ({error})"
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, WriteError):
            return str(cause)
        if isinstance(cause, RecursionError):
            return 'it nests too deeply; in a frame, set "@embed": "@never" on the property that makes the chain'
        if isinstance(cause, jsonld.JsonLdError):
            details = cause.details if isinstance(cause.details, dict) else {}
            named = [f"{key} {quoted(str(details[key]))}" for key in ("term", "iri", "value") if key in details]
            reason = str(cause.args[0]).rstrip(".") + (f" ({', '.join(named)})" if named else "")
        cause = cause.__cause__ or cause.__context__
    return reason


def _dump(document: Any) -> str:
    return escape_controls(json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)) + "\n"


def render_shaped(graphs: Graphs, prefixes: Mapping[str, str], context: Any, frame: Any) -> str:
    """Write a graph as JSON-LD with a context or a frame.

    With a frame, `context` comes before the frame's own. With neither context, the prefixes serve.
    """
    graph = _Expanded(graphs.get("", {}))
    _refuse_spaced_names(graphs)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _dump(_shape(graph, prefixes, deepcopy(context), deepcopy(frame)))
    except Exception as error:  # PyLD meets some malformed contexts with a TypeError or a KeyError
        what = " or ".join(name for name, value in (("context", context), ("frame", frame)) if value is not None)
        raise WriteError(printable(f"the JSON-LD {what} cannot be used: {_explain(error)}")) from error
