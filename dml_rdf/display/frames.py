"""Statements and rows as pandas frames."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from itertools import compress
from typing import Any

import numpy
import pandas

from dml_rdf.display.views import NO_MATHJAX
from dml_rdf.model.problems import printable
from dml_rdf.model.terms import XSD, Statement, Term

_INTEGER, _DECIMAL = XSD + "integer", XSD + "decimal"  # a query gives xsd:int and its kin as xsd:integer
_FLOAT = r"(?:[\d.eE+-]++|INF|NaN)*+"
_NUMBERS = {_INTEGER: r"[\d+-]*", _DECIMAL: r"[\d.+-]*", XSD + "double": _FLOAT, XSD + "float": _FLOAT}
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}
_DATE = r"(?!0000)\d{4}-\d\d-\d\d"
_MOMENTS = {XSD + "date": _DATE, XSD + "dateTime": _DATE + r"T\d\d:\d\d:\d\d(?:\.\d{1,9})?"}
_ZONE = re.compile(r"(?:Z|[+-]\d\d:\d\d)$")
# Among finer values, a year, month or day counts as its start.
_TO_A_MOMENT = {"gYear": "-01-01T00:00:00", "gYearMonth": "-01T00:00:00", "date": "T00:00:00", "dateTime": ""}
_SAFE_DIGITS = 15  # every integer of this length survives as a float
_WIDTH_OF_PANDAS, _WIDEST_VALUE = 50, 250


class DataFrame(pandas.DataFrame):
    """A frame whose text stays text when it is shown: a plain one lets a notebook typeset `$x$`."""

    @property
    def _constructor(self) -> Callable[..., "DataFrame"]:
        return DataFrame

    def __repr__(self) -> str:
        with _room_for_iris():
            return "\n".join(map(printable, super().__repr__().split("\n")))

    def _repr_html_(self) -> str | None:
        with _room_for_iris():
            table = super()._repr_html_()  # type: ignore[misc]
        note = "" if len(self) else "<p>The result is empty: no rows.</p>"
        return f'<div class="{NO_MATHJAX}">{table}{note}</div>' if table else None


def _room_for_iris() -> AbstractContextManager[None]:
    """By default pandas shows 50 characters of a value, which of an IRI is often only what it shares with the rest."""
    width = pandas.get_option("display.max_colwidth")
    return pandas.option_context("display.max_colwidth", _WIDEST_VALUE if width == _WIDTH_OF_PANDAS else width)


def statements_frame(statements: Sequence[Statement]) -> pandas.DataFrame:
    values = [statement[2] for statement in statements]
    columns = {
        "subject": [statement[0] for statement in statements],
        "predicate": [statement[1] for statement in statements],
        "object": _texts(values),
        "language": [value[1] or None if type(value) is tuple else None for value in values],
        "datatype": [value[2] or None if type(value) is tuple else None for value in values],
        "source": [statement[3] for statement in statements],
    }
    lines = numpy.array([statement[4] for statement in statements], dtype="int64")
    return DataFrame({name: _text_column(texts) for name, texts in columns.items()} | {"line": lines}, copy=False)


def rows_frame(variables: Sequence[str], rows: Sequence[Sequence[Term | None]]) -> pandas.DataFrame:
    columns = {name: _column([row[position] for row in rows]) for position, name in enumerate(variables)}
    return DataFrame(columns, index=pandas.RangeIndex(len(rows)), copy=False)


def listing_frame(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> pandas.DataFrame:
    return DataFrame({name: _text_column([row[name] for row in rows]) for name in columns}, copy=False)


def _texts(terms: Sequence[Any]) -> list[Any]:
    return [term[0] if type(term) is tuple else term for term in terms]


def _text_column(texts: list[Any]) -> Any:
    try:
        return pandas.Series(texts, dtype=None if texts else object)
    except UnicodeEncodeError:  # Arrow's strings cannot hold a file name that is not UTF-8
        return pandas.Series(texts, dtype=object)


def _column(terms: list[Any]) -> Any:
    """Of a real dtype if every value converts, and else text. Only fractions are ever rounded."""
    first = next(filter(None, terms), None)
    if type(first) is not tuple or not first[2]:
        return _text_column(_texts(terms))
    # The three fields of each literal in a row: one pass, as fetching the tuples costs more than converting them.
    fields: list[str] = []
    for term in filter(None, terms):
        fields += term if type(term) is tuple else (term, "", "")
    texts, datatypes = fields[::3], fields[2::3]
    has_gaps = len(texts) < len(terms)
    try:
        values = _converted(texts, datatypes, has_gaps=has_gaps)
    except (ValueError, ArithmeticError, LookupError):
        return _text_column(_texts(terms))
    if not has_gaps:
        return values
    is_bound = numpy.fromiter(map(bool, terms), bool, len(terms))
    nullable = pandas.Series(values).array if values.dtype.kind == "f" else pandas.array(values)
    return nullable.take(numpy.where(is_bound, is_bound.cumsum() - 1, -1), allow_fill=True)


def _converted(texts: list[str], datatypes: list[str], *, has_gaps: bool) -> Any:
    kinds = {datatypes[0]} if datatypes.count(datatypes[0]) == len(datatypes) else set(datatypes)
    if kinds <= _NUMBERS.keys():
        for kind in kinds:
            spellings = texts if len(kinds) == 1 else list(compress(texts, map(kind.__eq__, datatypes)))
            _expect(_NUMBERS[kind], "".join(spellings))
            if kind == _INTEGER and kinds != {_INTEGER}:
                _expect_exact(spellings)
        if kinds == {_INTEGER}:
            return numpy.fromiter(map(int, texts), "int64", len(texts))
        values = numpy.fromiter(map(float, texts), "float64", len(texts))
        if has_gaps and numpy.isnan(values).any():
            raise ValueError("NaN would pass for unbound")
        return values
    if kinds == {XSD + "boolean"}:
        return numpy.fromiter(map(_TRUTHS.__getitem__, texts), bool, len(texts))
    if len(kinds) > 1 and kinds & _MOMENTS.keys():
        # A plain date is in no zone, so beside it each time is the local one that was written, and keeps its day.
        ends = (_TO_A_MOMENT[kind.removeprefix(XSD)] for kind in datatypes)
        local = [_ZONE.sub("", text) + end for text, end in zip(texts, ends, strict=True)]
        return _moments(local, _MOMENTS[XSD + "dateTime"])
    (kind,) = kinds
    return _moments(texts, _MOMENTS[kind])


def _expect(pattern: str, text: str) -> None:
    """Python reads more spellings than XSD allows. One match over a whole column is far faster than one a value."""
    if not re.fullmatch(pattern, text, re.ASCII):
        raise ValueError("ill-typed")


def _expect_exact(integers: list[str]) -> None:
    """A fraction may be rounded to a float, but a whole number may be an identifier, and must keep every digit."""
    if any(len(text) > _SAFE_DIGITS and int(text) != float(text) for text in integers):
        raise ValueError("too many digits")


def _moments(texts: list[str], pattern: str) -> Any:
    """A column has one time zone or none, so values that differ in theirs do not convert."""
    zone = found[0] if (found := _ZONE.search(texts[0])) else ""
    whole = "|".join(texts) + "|"
    _expect(rf"(?:{pattern}{re.escape(zone)}\|){{{len(texts)}}}+", whole)
    is_fine = "." in whole and re.search(r"\.\d{7}", whole)
    if is_fine and not "1678" < min(texts) <= max(texts) < "2262":
        raise ValueError("nanoseconds cannot reach that far")
    local = [text.removesuffix(zone) for text in texts] if zone else texts
    moments = pandas.DatetimeIndex(numpy.array(local, dtype="datetime64[ns]" if is_fine else "datetime64[us]"))
    return moments.tz_localize(datetime.strptime(zone, "%z").tzinfo) if zone else moments
