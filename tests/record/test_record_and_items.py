"""`result.record` and `result.items()`."""

import json

from hypothesis import given
from hypothesis import strategies as st
from support import BASE, EXAMPLES, dml, read, run, titled, write

import dml_rdf


def from_turtle(text, **options):
    prefixes = "".join(f"@prefix {name}: <{iri}> . " for name, iri in PREFIXES.items())
    return read(f'<html><script type="text/turtle">{prefixes}{text}</script>', embedded=True, **options)


PREFIXES = {
    "": "http://schema.org/",
    "bibo": "http://purl.org/ontology/bibo/",
    "dct": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
}


def test_a_record_has_every_field():
    record = from_turtle("""<> a bibo:Document ; dct:title " Two\\n lines " ; dct:date "2020-05" ; dct:language "ca" ;
        dct:creator _:b, _:a, _:twin, <https://example.org/nameless>, [ foaf:name "https://facebook.example/x" ] ;
        bibo:authorList (_:a _:twin _:b) ; dct:abstract "Eels" ; dct:subject "eels", "eels", [ rdfs:label "tides" ] ;
        dct:identifier "doi:10.1000/X", <urn:isbn:1> ; dct:license "Free", <https://example.org/licence> ;
        dct:publisher [ foaf:name "Quay Press" ] ; :url <https://example.org/eels> ;
        dct:provenance [ rdfs:label "guessed" ; rdf:predicate dct:date ] .
        _:a foaf:name "Wei Wang" . _:twin foaf:name "Wei Wang" . _:b foaf:name "Ada" .""").record
    assert record == {
        "iri": BASE,
        "path": "<data>",
        "kind": "html",
        "title": "Two lines",
        "creators": ["Wei Wang", "Wei Wang", "Ada"],
        "date": "2020-05",
        "language": "ca",
        "description": "Eels",
        "subjects": ["eels", "tides"],
        "identifiers": ["https://doi.org/10.1000/X", "urn:isbn:1"],
        "license": "https://example.org/licence",
        "publisher": "Quay Press",
        "url": "https://example.org/eels",
        "guessed": ["date"],
        **dict.fromkeys(["type", "container", "volume", "issue", "pages"]),
        "contributors": [],
    }


def test_a_missing_value_is_none_or_an_empty_list():
    record = read(titled("A"), enrich=True).record
    assert [record[field] for field in ("title", "creators", "date", "guessed")] == ["A", [], None, []]


def test_without_enrichment_the_record_has_what_the_document_says_of_itself():
    record = from_turtle('<> :headline "A" ; :author [ :name "Ada" ] ; dct:created "2020" .').record
    assert (record["title"], record["creators"], record["date"]) == ("A", ["Ada"], "2020")


def test_a_list_of_authors_that_loops_ends():
    looping = '<> dct:creator _:list . _:list rdf:first [ foaf:name "Ada" ] ; rdf:rest _:list .'
    assert from_turtle(looping).record["creators"] == ["Ada"]


def test_an_unreadable_document_has_no_record(tmp_path):
    (result,) = dml_rdf.extract_all(write(tmp_path, {"a.dml": dml("<p>")}))
    assert (result.record, result.items()) == (None, [])


def test_items_nest_and_have_a_list_under_every_property():
    result = from_turtle("""<#soup> a :Recipe ; :name "Soup"@en ; :url <#soup> ; :image <soup.png> ; dct:extent 007 ;
        :author _:ada ; :editor _:ada ; :step ("boil" "stir") . _:ada a foaf:Person ; <urn:ex:age> 36 .""")
    ada = {"@type": ["foaf:Person"], "urn:ex:age": ["36"]}
    assert result.items() == [
        {
            "@type": ["Recipe"],
            "@id": BASE + "#soup",
            "name": ["Soup"],
            "url": [BASE + "#soup"],
            "image": ["https://example.org/docs/soup.png"],
            "dct:extent": ["007"],
            "author": [ada],
            "editor": [ada],
            "step": ["boil", "stir"],
        }
    ]
    assert result.items("foaf:Person") == result.items(PREFIXES["foaf"] + "Person") == [ada]
    assert result.items("Recipe") == result.items("schema:Recipe") == result.items("https://schema.org/Recipe") != []
    assert result.items("Event") == []


def test_a_loop_is_cut_to_an_id():
    assert from_turtle("_:a :knows [ :knows _:a ] .").items() in (
        [{"@type": [], "@id": label, "knows": [{"@type": [], "knows": [{"@id": label}]}]}] for label in ["_:b1"]
    )


def test_items_stay_in_proportion_to_the_graph():
    doubling = "".join(f"<#{n}> :a <#{n + 1}> ; :b <#{n + 1}> ; :name 'n{n}' . " for n in range(3000))
    text = json.dumps(from_turtle(doubling).items())
    assert len(text) < 100 * len(doubling)
    assert all(f'"n{n}"' in text for n in range(0, 3000, 97))


@given(
    st.lists(st.tuples(st.integers(0, 6), st.sampled_from([":a", ":url", "rdf:rest", "rdf:first"]), st.integers(0, 6)))
)
def test_no_thing_is_missing_from_the_items(links):
    names = "".join(f"_:n{n} :name 'name{n}' . " for n in range(0, 7, 2))
    text = json.dumps(from_turtle("".join(f"_:n{s} {p} _:n{o} . " for s, p, o in links[:12]) + names).items())
    assert all(f"name{n}" in text for n in range(0, 7, 2))


def test_the_command_prints_the_same_items():
    page = EXAMPLES / "library/pages/tide-clock.html"
    items = dml_rdf.extract(page, full=True).items()
    assert json.loads(run("extract", page, "--full", "-f", "items").stdout) == items != []
