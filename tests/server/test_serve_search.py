"""What the site and the endpoint make of the search index."""

import pytest
from support import dml, write
from test_serve import serving
from test_serve_site import follow, texts, visit

import dml_rdf

BOOK = dml("""<title>Tides</title>
<section><title>Act I</title><section><title>Scene 2</title><p>A gull sees the lighthouse.</p></section></section>""")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with dml_rdf.Collection() as collection:
        collection.harvest(write(tmp_path_factory.mktemp("site"), {"a.dml": BOOK}), text=True, jobs=1)
        with serving(collection.path) as server:
            yield server


def test_a_search_says_when_its_hits_lack_a_word_and_offers_another_spelling(server):
    page = visit(server, "search", q="gulls lihgthouse")
    assert "closest" in texts(page, "//main")[0]
    assert texts(page, "//main//h3") == ["Tides › Act I › Scene 2 partial"]
    assert texts(follow(server, page, "gulls lighthouse"), "//mark") == ["gull", "lighthouse"]


def test_a_link_leads_to_the_word_within_its_paragraph(server):
    document = follow(server, visit(server, "search", q="lighthouses"), "Scene 2")
    assert texts(document, "//*[@id='word']/following-sibling::mark") == ["lighthouse"]


def test_the_endpoint_has_the_search_index(server):
    answer = server.get('SELECT ?title { ?node dct:title ?title FILTER(fts:score(?node, "gulls") > 0) }').text
    assert "Scene 2" in answer and "Act I" not in answer
