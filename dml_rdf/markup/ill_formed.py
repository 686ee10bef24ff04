"""XHTML that is not well-formed, made ready for the HTML parser."""

import re

_SELF_CLOSED = re.compile(rb"<([A-Za-z][\w:.-]*+)((?:\s[^<>]*)?)/>")
_VOID = frozenset(b"area base br col embed hr img input link meta param source track wbr".split())


def _with_end_tag(tag: re.Match[bytes]) -> bytes:
    return tag[0] if tag[1].lower() in _VOID else b"<%s%s></%s>" % (tag[1], tag[2], tag[1])


def as_html(xhtml: bytes) -> bytes:
    """HTML ignores the slash of `<title/>`, and would take the rest of the page for the title."""
    return _SELF_CLOSED.sub(_with_end_tag, xhtml)
