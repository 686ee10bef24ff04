"""Typed literals whose text their datatype does not allow."""

import json
from collections.abc import Callable
from functools import cache

from dml_rdf.model.problems import Reporter, quoted
from dml_rdf.model.terms import DCT, RDF, XSD, Statement

# For each type that restricts its text: how to write a value.
_EXAMPLES = {
    **dict.fromkeys("integer long int short byte positiveInteger nonNegativeInteger".split(), "42"),
    **dict.fromkeys("unsignedLong unsignedInt unsignedShort unsignedByte".split(), "42"),
    **dict.fromkeys(["negativeInteger", "nonPositiveInteger"], "-42"),
    **dict.fromkeys(["decimal", "double", "float"], "1234.5"),
    **dict.fromkeys(["dateTime", "dateTimeStamp"], "2009-01-31T14:30:00Z"),
    **dict.fromkeys(["duration", "dayTimeDuration"], "P2DT30M"),
    **dict.fromkeys(["Name", "NCName", "NMTOKEN"], "one-word"),
    "boolean": "true",
    "date": "2009-01-31",
    "W3CDTF": "2009-01-31",
    "time": "14:30:00",
    "gYear": "2009",
    "gYearMonth": "2009-01",
    "gMonth": "--01",
    "gMonthDay": "--01-31",
    "gDay": "---31",
    "yearMonthDuration": "P1Y6M",
    "hexBinary": "0FB7",
    "base64Binary": "D7c=",
    "language": "pt-BR",
}
_FLOAT = r"[+\-]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+\-]?[0-9]+)?|INF)|NaN"
# What libxml2 lacks or reads too loosely, as a type that it has and a pattern.
_RESTRICTIONS = {
    "dateTimeStamp": ("dateTime", r".*T.*(Z|[+\-].*)"),
    "dayTimeDuration": ("duration", "[^YM]*(T.*)?"),
    "yearMonthDuration": ("duration", "[^DT]*"),
    "double": ("token", _FLOAT),
    "float": ("token", _FLOAT),
    "base64Binary": ("base64Binary", r"[A-Za-z0-9+/=\s]*"),
    "W3CDTF": ("token", r"\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01])(T\d\d:\d\d[0-9:.]*(Z|[+\-]\d\d:\d\d))?)?)?"),
}
_NAMES = {(DCT if name == "W3CDTF" else XSD) + name: name for name in _EXAMPLES}


@cache
def _test_for(name: str) -> Callable[[str], bool]:
    from dml_rdf.checker.grammar import xsd_values

    return xsd_values(*_RESTRICTIONS.get(name, (name, ""))).allows


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    except RecursionError:
        pass
    return True


def _fault(text: str, datatype: str) -> str | None:
    if datatype == RDF + "JSON":
        return None if _is_json(text) else "rdf:JSON; mend it"
    name = _NAMES.get(datatype)
    if name is None:
        return None
    shown = "dct:W3CDTF" if name == "W3CDTF" else f"xsd:{name}"
    if not _test_for(name)(text.strip()):
        return f"{shown}; write a value such as {quoted(_EXAMPLES[name])}, perhaps in @content, or change the datatype"
    return f"{shown}; remove the white space around it" if text != text.strip() else None


def check_literals(statements: list[Statement], report: Reporter) -> None:
    for _, _, value, source, line in statements:
        if not isinstance(value, str) and value[2] and (fault := _fault(value[0], value[2])):
            report.warning("ill-typed-literal", f"{quoted(value[0])} is no valid {fault}", source, line)
