"""Recorded events, written out as an `rdf:XMLLiteral` or an `rdf:HTML` literal."""

import re
from typing import Final, TypeAlias

from dml_rdf.model.events import XHTML, XML, Attributes, Name
from dml_rdf.model.lexical import is_name
from dml_rdf.model.limits import Budget

_XLINK: Final = "http://www.w3.org/1999/xlink"
_RESERVED: Final = ("", XML, "http://www.w3.org/2000/xmlns/")  # no prefix may be declared as one of these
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


def _is_local_name(text: str) -> bool:
    if text.isascii():
        return is_name(text)
    from dml_rdf.model.xml_names import NAME_REST, NAME_START

    return re.fullmatch(f"[A-Za-z_{NAME_START}][-.0-9A-Za-z_{NAME_START}{NAME_REST}]*", text) is not None


def _is_writable(name: str, value: str) -> bool:
    """HTML allows attributes that XML does not."""
    prefix, colon, local = name.partition(":")
    if prefix == "xmlns" and (local in ("xml", "xmlns") or (value in _RESERVED and bool(colon or value))):
        return False
    return _is_local_name(prefix) and (not colon or _is_local_name(local))


def _xml_name(name: str, prefixes: set[str]) -> str:
    """A name that XML would refuse has its odd characters spelt out: `o:p` becomes `oU00003Ap`."""
    prefix, colon, local = name.partition(":")
    if (prefix in prefixes and _is_local_name(local)) if colon else _is_local_name(name):
        return name
    return "".join(
        [one if _is_local_name("a" + one if at else one) else f"U{ord(one):06X}" for at, one in enumerate(name)]
    )


def _xml_aside(markup: str) -> str:
    return "<!--" + re.sub(r"-(?=-|\Z)", "- ", markup[4:-3]) + "-->" if markup.startswith("<!--") else markup


def _xml_attributes(attributes: Attributes, prefixes: set[str], declared: list[str]) -> str:
    """The prefixes that are new here are added to both `prefixes` and `declared`."""
    kept = {name: value for name, value in attributes.items() if _is_writable(name, value)}
    if "xlink" not in prefixes and any(name.startswith("xlink:") for name in kept):
        kept.setdefault("xmlns:xlink", _XLINK)  # HTML knows it without a declaration
    declared.extend([name[6:] for name in kept if name.startswith("xmlns:") and name[6:] not in prefixes])
    prefixes.update(declared)
    return "".join(
        [_xml_attribute(name if name.startswith("xmlns:") else _xml_name(name, prefixes), kept[name]) for name in kept]
    )


def as_xml(events: list[Event], namespaces: Attributes, budget: Budget) -> str:
    """What only HTML allows is mended as in its standard's "Coercing an HTML DOM into an infoset"."""
    pieces: list[str] = []
    opened: list[tuple[str, list[str]]] = []
    prefixes = {"xml"}
    for event in events:
        if isinstance(event, str):
            pieces.append(_xml_text(event))
        elif isinstance(event, StartTag):
            attributes = event.attributes if opened else _with_namespaces(event.attributes, namespaces)
            declared: list[str] = []
            written = _xml_attributes(attributes, prefixes, declared) if attributes else ""
            budget.collect_literal(len(written))
            name = _xml_name(event.name.written, prefixes)
            pieces.append(f"<{name}{written}>")
            opened.append((name, declared))
        elif event is None:
            name, declared = opened.pop()
            prefixes.difference_update(declared)
            pieces.append(f"</{name}>")
        else:
            pieces.append(_xml_aside(event.markup))
    return re.sub(r"[\x00-\x08\x0b\x0e-\x1f\ufffe\uffff]", "\ufffd", "".join(pieces).replace("\f", " "))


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
