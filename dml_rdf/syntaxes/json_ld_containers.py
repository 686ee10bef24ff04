"""The short forms that a term's `@container` allows, written out in full (JSON-LD 1.1, 4.3 and 4.6)."""

from collections.abc import Iterator

from dml_rdf.syntaxes.json_ld_context import Context, Definition
from dml_rdf.syntaxes.lenient_json import Json

_MAPS = ("@language", "@index", "@id", "@type")


def unpacked(entry: Json, term: Definition, context: Context) -> Iterator[tuple[Json, Context, bool]]:
    """Yield each value as an object that says what the container implied, its context, and whether it is in a map."""
    kind = next((kind for kind in _MAPS if kind in term.containers), None)
    if "@list" in term.containers and entry.value is not None and not _has(entry, "@list", context):
        yield entry.holding({"@list": entry}), context, False
    elif kind is None or not isinstance(entry.value, dict):
        yield entry.holding([_in_graph(member, term, context) for member in entry.members()]), context, False
    else:
        outer = context.previous or context if kind in ("@id", "@type") else context
        for key, values in entry.value.items():
            members = [_with_key(_in_graph(one, term, context), kind, key, term, context) for one in values.members()]
            yield entry.holding(members), outer.scoped_by(outer.terms.get(key)) if kind == "@type" else outer, True


def _has(item: Json, keyword: str, context: Context) -> bool:
    return isinstance(item.value, dict) and any(context.keyword(name) == keyword for name in item.value)


def _in_graph(member: Json, term: Definition, context: Context) -> Json:
    if "@graph" not in term.containers or member.value is None or _has(member, "@graph", context):
        return member
    return Json({"@graph": member}, member.line, ~member.offset)  # a place of its own gives it a node of its own


def _with_key(member: Json, kind: str, key: str, term: Definition, context: Context) -> Json:
    """A member of a map, with its key as its language, its id, a type, or the value of the index property."""
    is_none = context.keyword(key) == "@none"
    if kind == "@language":
        return member.holding({"@value": member, "@language": member.holding(None if is_none else key)})
    name = term.index_key if kind == "@index" else kind
    if isinstance(member.value, str) and (kind == "@type" or term.type in ("@id", "@vocab")):
        identifier = member.holding(context.expand(member.value)) if term.type == "@vocab" else member
        member = member.holding({"@id": identifier})
    if is_none or not name or not isinstance(member.value, dict) or (kind == "@id" and _has(member, kind, context)):
        return member
    others = member.value[name].members() if name in member.value else []
    return member.holding(member.value | {name: member.holding([member.holding(key), *others] if others else key)})
