"""`fts:score`, which asks the search index from a query."""

import pytest
import rdflib
from support import dml, write

import dml_rdf

SITE = "https://example.org/"
BOOK = dml("""<title>Tides</title>
<section xml:id="one"><title>One</title><p>The lighthouses and a gull.</p></section>
<section xml:id="two"><title>Two</title><p>A lighthouse, lighthouse.</p></section>
<section xml:id="three"><title>Three</title><p>Mud.</p></section>""")


@pytest.fixture(scope="module", params=["collection", "result"])
def queried(request, tmp_path_factory):
    write(folder := tmp_path_factory.mktemp("scores"), {"a.dml": BOOK})
    if request.param == "result":
        yield dml_rdf.extract(folder / "a.dml", base=SITE + "a.dml", text=True)
        return
    with dml_rdf.Collection() as collection:
        collection.harvest(folder, text=True, base_folder=SITE, jobs=1)
        yield collection


@pytest.mark.parametrize(
    ("pattern", "titles"),
    [
        ('FILTER(fts:score(?s, "lighthouse") > 0)', "One Tides Two"),
        ("FILTER fts:score(?s, '\"lighthouse\"')", "Tides Two"),
        ('BIND(fts:score(?s, "gulls"@en) AS ?n) FILTER(?n > 0 && STR(?t) != "Tides")', "One"),
        ('FILTER(<urn:dml-rdf:search:score>(?s, "gull mud") > 0)', "Tides"),  # a document has them anywhere
        ('FILTER(fts:score(?s, "lighthouse -gull") > 0)', "Two"),
        ('FILTER(fts:score(?s, "absent") > 0)', ""),
        # These must not start from the nodes that are found.
        ('FILTER(fts:score(?s, "gull") = 0)', "Three Two"),
        ('FILTER(fts:score(?s, "gull") >= 0.0)', "One Three Tides Two"),
        ('FILTER(fts:score(?s, "gull") > 0 && true || STR(?t) = "Two")', "One Tides Two"),
        ('FILTER(!fts:score(?s, "lighthouse"))', "Three"),
        ('OPTIONAL { ?s dct:hasPart ?part } FILTER(fts:score(?part, "mud") > 0)', "Tides"),
        ('FILTER NOT EXISTS { ?s a ?class FILTER(fts:score(?s, "lighthouse") > 0) }', "Three"),
        ("FILTER(fts:score(?s, ?t) > 0)", "One Three Tides Two"),
    ],
)
def test_a_score_is_above_zero_for_what_has_all_the_words(queried, pattern, titles):
    rows = queried.query(f"SELECT ?t {{ ?s dct:title ?t {pattern} }} ORDER BY STR(?t)")
    assert [str(row.t) for row in rows] == titles.split()


def test_the_words_may_be_bound_and_a_better_match_scores_higher(queried):
    query = (
        "SELECT ?t { ?s a doco:Section ; dct:title ?t BIND(fts:score(?s, ?w) AS ?n) FILTER(?n > 0) } ORDER BY DESC(?n)"
    )
    assert [str(row.t) for row in queried.query(query, bindings={"w": "lighthouse"})] == ["Two", "One"]


@pytest.mark.parametrize("more", [{}, {"class": rdflib.URIRef("http://purl.org/spar/doco/Section")}, {"w": ["gull"]}])
@pytest.mark.parametrize("columns", ["*", "?s ?n"])
def test_a_query_that_starts_from_the_found_nodes_gives_the_same_answer(queried, columns, more):
    def answer(condition):
        query = f"SELECT {columns} {{ ?s a ?class BIND(fts:score(?s, ?w) AS ?n) FILTER({condition}) }}"
        return sorted(sorted(row.asdict().items()) for row in queried.query(query, bindings={"w": "gull"} | more))

    assert answer("?n > 0") == answer("0 < ?n") != []


@pytest.mark.parametrize("arguments", ["?s", '"gull", ?s'])
def test_wrong_arguments_are_an_error_and_no_empty_answer(queried, arguments):
    with pytest.raises(dml_rdf.Error, match="takes a node and text"):
        queried.query(f"SELECT ?s {{ ?s dct:title ?t FILTER(fts:score({arguments}) > 0) }}")
