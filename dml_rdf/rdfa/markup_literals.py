"""Recorded events, written out as an `rdf:XMLLiteral` or an `rdf:HTML` literal."""

from typing import Final, TypeAlias

from dml_rdf.model.events import XHTML, Attributes, Name
from dml_rdf.model.lexical import is_name
from dml_rdf.model.limits import Budget

_VOID: Final = frozenset(
    """
    area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr
    """.split()
)
_RAW_TEXT: Final = frozenset({"iframe", "noembed", "noframes", "plaintext", "script", "style", "xmp"})


class StartTag:
    def __init__(self, name: Name, attributes: Attributes) -> None:
        self.name = name
        self.attributes = attributes


class Aside:
    def __init__(self, markup: str) -> None:
        self.markup = markup


END: Final = None
Event: TypeAlias = str | StartTag | Aside | None


def _xml_text(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#xD;")


def _xml_attribute(name: str, value: str) -> str:
    value = value.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
    value = value.replace("\t", "&#x9;").replace("\n", "&#xA;").replace("\r", "&#xD;")
    return f' {name}="{value}"'


def _with_namespaces(attributes: Attributes, in_scope: Attributes) -> Attributes:
    """A top element's own attributes, then `xmlns`, then every prefix in scope."""
    own = {name: value for name, value in attributes.items() if name.partition(":")[0] != "xmlns"}
    declarations = in_scope | {name: value for name, value in attributes.items() if name not in own}
    return own | {name: iri for name, iri in sorted(declarations.items()) if iri and name != "xmlns:xml"}


def as_xml(events: list[Event], namespaces: Attributes, budget: Budget) -> str:
    pieces: list[str] = []
    open_names: list[str] = []
    for event in events:
        if isinstance(event, str):
            pieces.append(_xml_text(event))
        elif isinstance(event, StartTag):
            attributes = event.attributes if open_names else _with_namespaces(event.attributes, namespaces)
            # HTML allows attribute names that XML does not.
            names = [name for name in attributes if is_name(name.replace(":", "", 1))]
            written = "".join([_xml_attribute(name, attributes[name]) for name in names])
            budget.collect_literal(len(written))
            pieces.append(f"<{event.name.written}{written}>")
            open_names.append(event.name.written)
        else:
            pieces.append(f"</{open_names.pop()}>" if event is None else event.markup)
    return "".join(pieces)


def _html_escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("\xa0", "&nbsp;").replace("<", "&lt;").replace(">", "&gt;")


def _html_attribute(name: str, value: str) -> str:
    value = _html_escaped(value).replace('"', "&quot;")
    return f' {name}="{value}"'


def _is_one_of(name: Name, locals_: frozenset[str]) -> bool:
    return name.local in locals_ and name.namespace == XHTML


def as_html(events: list[Event], budget: Budget) -> str:
    """The HTML standard's serialisation of a fragment."""
    pieces: list[str] = []
    open_names: list[Name] = []
    for event in events:
        if isinstance(event, str):
            pieces.append(event if open_names and _is_one_of(open_names[-1], _RAW_TEXT) else _html_escaped(event))
        elif isinstance(event, StartTag):
            written = "".join([_html_attribute(*pair) for pair in event.attributes.items() if pair[0] != "xmlns"])
            budget.collect_literal(len(written))
            pieces.append(f"<{event.name.written}{written}>")
            open_names.append(event.name)
        elif event is not None:
            pieces.append(event.markup)
        elif not _is_one_of(name := open_names.pop(), _VOID):
            pieces.append(f"</{name.written}>")
    return "".join(pieces)
