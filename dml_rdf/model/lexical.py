"""The spelling of language tags, dates and XML names."""

import re
from functools import cache
from typing import Final

from dml_rdf.model.terms import XSD

_LANGUAGE_TAG: Final = (  # RFC 5646, 2.1
    r"(?ai)(?:[a-z]{2,3}(?:-[a-z]{3}){0,3}|[a-z]{4,8})(?:-[a-z]{4})?(?:-(?:[a-z]{2}|\d{3}))?"
    r"(?:-(?:[a-z\d]{5,8}|\d[a-z\d]{3}))*(?:-[a-wyz\d](?:-[a-z\d]{2,8})+)*(?:-x(?:-[a-z\d]{1,8})+)?"
    r"|x(?:-[a-z\d]{1,8})+|en-GB-oed|sgn-(?:BE-FR|BE-NL|CH-DE)"
    r"|i-(?:ami|bnn|default|enochian|hak|klingon|lux|mingo|navajo|pwn|tao|tay|tsu)"
)
_YEAR: Final = r"-?(?:[1-9]\d{4,}|\d{4})"
_MONTH: Final = rf"{_YEAR}-(?:0[1-9]|1[0-2])"
_DATE: Final = rf"{_MONTH}-(?:0[1-9]|[12]\d|3[01])"
_TIME: Final = r"(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?|24:00:00)"
_ZONE: Final = r"(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)?"
_DURATION: Final = r"-?P(?=.)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?=.)(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?)?"
_TEMPORAL: Final = (
    rf"(?a)(?P<duration>{_DURATION})|(?:(?P<dateTime>{_DATE}T{_TIME})|(?P<date>{_DATE})|(?P<time>{_TIME})"
    rf"|(?P<gYearMonth>{_MONTH})|(?P<gYear>{_YEAR})){_ZONE}"
)
_NAME: Final = re.compile(r"[^\W\d][\w.\xb7\u0300-\u036f-]*")
# The characters beyond ASCII that XML 1.0, Fifth Edition allows in names, as parts of a character class.
# Expat, and libxml2's datatypes, keep the Fourth Edition's far shorter list.
NAME_START = (
    r"\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    r"\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_REST = r"\xb7\u0300-\u036f\u203f\u2040"  # these may not come first


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """Compile a pattern at its first use: these take longer to compile than a small document takes to read."""
    return re.compile(pattern)


def is_language_tag(text: str) -> bool:
    if len(text) == 2:
        return text.isascii() and text.isalpha()
    return _compiled(_LANGUAGE_TAG).fullmatch(text) is not None


def is_name(text: str) -> bool:
    """Whether `text` is an XML name without a colon, as a prefix or an id must be."""
    return _NAME.fullmatch(text) is not None


def temporal_datatype(text: str) -> str:
    """The XSD type whose spelling `text` has (a date, a year, a time, a duration...), or ""."""
    match = _compiled(_TEMPORAL).fullmatch(text)
    return XSD + str(match.lastgroup) if match else ""
