"""`to_pandas` and `to_networkx`."""

from decimal import Decimal

import pandas as pd
import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from support import BASE, PREFIXES, dml, read

DCT, XSD = PREFIXES["dct"], PREFIXES["xsd"]
EMPTY = read(dml(""))


def column(values):
    return EMPTY.query(f"SELECT ?x {{ VALUES ?x {{ {values} }} }}").to_pandas()["x"]


def plain(values):
    return [None if pd.isna(value) else value for value in values]


def typed(datatype, *texts):
    return " ".join(f'"{text}"^^xsd:{datatype}' if text else "UNDEF" for text in texts)


def test_a_result_keeps_values_as_written():
    frame = read(
        dml("""<p property="dct:title" xml:lang="ca">Port</p>
        <p property="dct:extent" datatype="xsd:integer">007</p><p rel="dct:source" href="urn:ex:a"/>""")
    ).to_pandas()
    assert list(frame) == list(EMPTY.to_pandas()) == "subject predicate object language datatype source line".split()
    assert [plain(row) for row in frame.itertuples(index=False)] == [
        [BASE, DCT + "title", "Port", "ca", None, "<data>", 1],
        [BASE, DCT + "extent", "007", None, XSD + "integer", "<data>", 2],
        [BASE, DCT + "source", "urn:ex:a", None, None, "<data>", 2],
    ]
    assert frame["line"].dtype == "int64"


@pytest.mark.parametrize(
    ("values", "dtype", "expected"),
    [
        ('1 -2 "007"^^xsd:int "3"^^xsd:nonNegativeInteger', "int64", [1, -2, 7, 3]),
        ("9007199254740993 UNDEF", "Int64", [9007199254740993, None]),
        ('1 0.1 2.5e0 UNDEF "-INF"^^xsd:float', "float64", [1, 0.1, 2.5, None, float("-inf")]),
        ("0.1234567890123456", "float64", [0.1234567890123456]),
        ("84.333333333333333333 150.0", "float64", [84.33333333333333, 150]),
        ("true false", "bool", [True, False]),
        ('UNDEF "1"^^xsd:boolean', "boolean", [None, True]),
        (
            typed("date", "2020-05-06") + typed("gYear", "1871") + typed("gYearMonth", "2021-03"),
            "datetime64[us]",
            [pd.Timestamp("2020-05-06"), pd.Timestamp("1871-01-01"), pd.Timestamp("2021-03-01")],
        ),
        (
            typed("gYear", "1871") + typed("dateTime", "2020-01-01T00:30:00+02:00", "2021-05-06T10:00:00Z"),
            "datetime64[us]",
            [pd.Timestamp("1871-01-01"), pd.Timestamp("2020-01-01 00:30"), pd.Timestamp("2021-05-06 10:00")],
        ),
        (typed("date", "1066-10-14", ""), "datetime64[us]", [pd.Timestamp("1066-10-14"), None]),
        (typed("dateTime", "2020-01-01T10:00:00.5Z"), "datetime64[us, UTC]", [pd.Timestamp("2020-01-01 10:00:00.5Z")]),
        (
            typed("dateTime", "", "2020-01-01T10:00:00-03:30"),
            "datetime64[us, UTC-03:30]",
            [None, pd.Timestamp("2020-01-01 13:30Z")],
        ),
        (
            typed("dateTime", "2020-01-01T10:00:00.123456789"),
            "datetime64[ns]",
            [pd.Timestamp("2020-01-01 10:00:00.123456789")],
        ),
    ],
)
def test_values_get_real_dtypes(values, dtype, expected):
    found = column(values)
    assert (str(found.dtype), plain(found)) == (dtype, expected)


@pytest.mark.parametrize(
    "values",
    [
        "1 9223372036854775808",
        "0.5 9007199254740993",
        "1 true",
        '1 "2"',
        "1 dct:title",
        typed("integer", "1", "1_000"),
        typed("integer", "1", "٣"),
        typed("integer", "1.5") + " 2.5",
        typed("decimal", "1e3"),
        typed("double", "1", "many"),
        typed("double", "NaN", ""),
        typed("boolean", "true", "yes"),
        typed("gYear", "2020", ""),
        typed("date", "2020-01-01", "2021-02-30"),
        typed("date", "2020-01-01", "2021"),
        typed("date", "2020-01-01", "-0044-03-15"),
        typed("date", "12020-01-01"),
        typed("date", "2020-01-01") + typed("time", "10:00:00"),
        typed("dateTime", "2020-01-01T10:00:00", "2020-01-01T10:00:00Z"),
        typed("dateTime", "2020-01-01T10:00:00+01:00", "2020-01-01T10:00:00+02:00"),
        typed("dateTime", "2020-01-01T10:00:00.1234567891"),
        typed("dateTime", "1500-01-01T10:00:00.123456789"),
        "UNDEF UNDEF",
    ],
)
def test_a_column_that_would_lose_something_is_text(values):
    rows = EMPTY.query(f"SELECT ?x {{ VALUES ?x {{ {values} }} }}")
    assert plain(rows.to_pandas()["x"]) == [None if row.x is None else str(row.x) for row in rows]


@given(st.lists(st.integers() | st.decimals(-(10**19), 10**19, places=3), min_size=1, max_size=4))
def test_no_integer_changes_and_a_decimal_is_the_nearest_float(numbers):
    found = column(" ".join(map(str, numbers)))
    if found.dtype == "float64":
        assert found.tolist() == [number if isinstance(number, int) else float(number) for number in numbers]
    else:
        assert [Decimal(str(value)) for value in found.tolist()] == numbers
        assert any(isinstance(number, int) for number in numbers)


def test_other_forms_of_query_give_frames():
    assert EMPTY.query("ASK {}").to_pandas().to_dict("list") == {"answer": [True]}
    assert EMPTY.query("SELECT ?a ?b { ?a ?b ?c }").to_pandas().to_dict("list") == {"a": [], "b": []}


def test_a_network_has_an_edge_for_each_triple():
    result = read(
        dml("""<p about="urn:ex:a" rel="dct:source dct:relation" href="urn:ex:b" property="dct:title">urn:ex:b</p>
        <p about="urn:ex:a" rel="dct:source" href="urn:ex:b"/>""")
    )
    for network in (result.to_networkx(), result.query("CONSTRUCT WHERE { ?s ?p ?o }").to_networkx()):
        assert network.number_of_edges() == 3
        assert set(network.edges(data="predicate")) == {
            ("urn:ex:a", "urn:ex:b", DCT + "source"),
            ("urn:ex:a", "urn:ex:b", DCT + "relation"),
            ("urn:ex:a", rdflib.Literal("urn:ex:b"), DCT + "title"),
        }
        assert network.nodes["urn:ex:a"]["label"] == "urn:ex:b"
    with pytest.raises(ValueError, match="CONSTRUCT"):
        result.query("SELECT * {}").to_networkx()
