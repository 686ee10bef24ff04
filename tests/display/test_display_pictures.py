"""`draw`."""

import os
import random
import re
import subprocess
import sys
from itertools import combinations, product
from xml.sax.saxutils import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from support import BASE, EXAMPLES, dml, read

import dml_rdf

BOOK = EXAMPLES / "library/harbour/book.dml"
SVG = {"s": "http://www.w3.org/2000/svg"}


def find(picture, path):
    return etree.fromstring(str(picture)).xpath(path, namespaces=SVG)


def titles(picture):
    return set(find(picture, "//s:g[@class='node']/s:text[1]/text()"))


def caption(picture):
    return find(picture, "//s:text/text()")[0]


def graph(links, labels=()):
    body = [f'<p about="#n{tail}" rel="ex:{name}" resource="#n{head}"/>' for tail, name, head in links]
    body += [f'<p about="#n{node}" typeof="ex:C{node % 12}" property="{p}">{escape(t)}</p>' for node, p, t in labels]
    return read(dml("".join(body)), base="urn:ex:g")


def assert_nothing_overlaps(picture):
    """No card lies on another, or on the label of a link."""

    def box(outline):
        xs, ys = zip(*(map(float, point) for point in re.findall(r"([-\d.]+),([-\d.]+)", outline)), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    cards = [box(outline) for outline in find(picture, "//s:g[@class='node']/s:path/@d")]
    labels = [box(outline) for outline in find(picture, "//s:g[@class='edge']/s:polygon[@stroke='none']/@points")]
    assert len(cards) == len(find(picture, "//s:g[@class='node']"))
    for a, b in [*combinations(cards, 2), *product(cards, labels)]:
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


nodes = st.integers(0, 24)
words = st.text(st.sampled_from('Wil 港ñ<&"\\{}'), max_size=120)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(nodes, st.sampled_from(["a", "b", "c", "d", "aRatherLongPredicate"]), nodes), max_size=40),
    st.lists(st.tuples(nodes, st.sampled_from(["dct:title", "dct:description"]), words), max_size=15),
)
def test_labels_never_overlap(links, labels):
    assert_nothing_overlaps(graph(links, labels).draw())


def test_a_crowded_graph_has_no_overlap():
    pick = random.Random(4).randrange
    assert_nothing_overlaps(graph([(pick(40), "p" + "x" * 3 * pick(9), pick(40)) for _ in range(130)]).draw())


def test_the_real_book_has_no_overlap(real):
    result = dml_rdf.extract(real / "dml/specification/dml-1.0.xml", enrich=True)
    for picture in (result.draw(), result.draw("#introduction", 2), result.draw(max_nodes=200)):
        assert_nothing_overlaps(picture)


def test_each_class_has_the_colour_that_the_legend_gives():
    result = dml_rdf.extract(BOOK, base=BASE, enrich=True)
    picture = result.draw()

    def fill(picture, text):
        return find(
            picture, f"string(//s:text[.='{text}']/preceding-sibling::*[@d or @points][@fill!='none'][1]/@fill)"
        )

    members = {"foaf:Person": "Marta Oller", "doco:Chapter": "Tides and Silt", "doco:Section": "The First Dredger"}
    assert len({fill(picture, kind) for kind in members}) == 3
    assert all(fill(picture, kind) == fill(picture, member) for kind, member in members.items())
    assert fill(result.draw("#dredging"), "Tides and Silt") == fill(picture, "Tides and Silt")
    assert picture._repr_svg_() == str(picture)


@pytest.mark.parametrize("focus", ["urn:ex:g#n2", "<urn:ex:g#n2>", "#n2"])
def test_a_focus_draws_a_neighbourhood_both_ways(focus):
    chain = graph([(n, "next", n + 1) for n in range(6)])
    for depth, reached in enumerate(["2", "123", "01234"]):
        assert titles(chain.draw(focus=focus, depth=depth)) == {f"urn:ex:g#n{n}" for n in reached}


def test_a_focus_may_be_a_curie_or_a_class():
    result = read(
        dml('<p about="[ex:a]" typeof="ex:C" rel="ex:p" resource="[ex:b]"/><p about="[ex:c]" typeof="ex:C"/>')
    )
    assert titles(result.draw("ex:b")) == {"ex:a", "ex:b"}
    assert titles(result.draw("ex:C")) == {"ex:C", "ex:a", "ex:c"}
    with pytest.raises(ValueError, match='no node "ex:d"'):
        result.draw("ex:d")
    with pytest.raises(ValueError, match="depth must be"):
        result.draw("ex:a", depth=-1)


def test_past_the_cap_the_best_connected_are_drawn():
    result = graph([(n, "p", 1000 + n % 3) for n in range(300)])
    assert caption(result.draw()).startswith("The 50 best-connected of 303 nodes")
    assert len(titles(result.draw())) == 50
    assert titles(result.draw(max_nodes=3)) == {f"urn:ex:g#n{n}" for n in (1000, 0, 3)}


def test_hubs_are_drawn_with_their_links():
    """Sixty articles cite twenty works each, and neighbours share one of them."""
    own = [(article, "cites", 1000 + article * 20 + n) for article in range(60) for n in range(19)]
    picture = graph(own + [(article, "cites", 100 + article // 2) for article in range(60)]).draw(max_nodes=30)
    assert caption(picture) == "The 30 best-connected of 1,230 nodes, 20 of 1,200 links"


def test_a_dense_graph_says_that_links_are_left_out():
    picture = graph([(a, "p", b) for a, b in combinations(range(30), 2)]).draw()
    assert caption(picture) == "30 nodes, 150 of 435 links"
    assert len(find(picture, "//s:g[@transform]/s:g[@class='edge']")) == 150


def test_a_link_to_itself_is_written_on_the_card():
    assert find(graph([(0, "p", 0)]).draw(), "//s:g[@class='node']/s:text/text()") == [
        "urn:ex:g#n0",
        "ex:p",
        "(itself)",
    ]


def test_text_stays_text():
    page = '<div about="javascript:alert(1)" property="dc:title" content="</text><script>$x$\\N\x01&#xffff;"></div>'
    picture = read(page).draw()
    assert titles(picture) == {"</text><script>$x$\\N\\x01\ufffd"}
    tags = {etree.QName(element).localname for element in find(picture, "//*")}
    assert tags == {"svg", "title", "g", "polygon", "path", "text"}


def test_the_same_input_gives_the_same_picture():
    script = f"import dml_rdf; print(dml_rdf.extract({str(BOOK)!r}, base={BASE!r}, enrich=True).draw(), end='')"
    environment = os.environ | {"PYTHONHASHSEED": "7", "PYTHONUTF8": "1"}
    other = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True)
    assert (other.stdout.decode(), other.stderr) == (str(dml_rdf.extract(BOOK, base=BASE, enrich=True).draw()), b"")


def test_one_work_with_many_citations_does_not_fill_the_picture():
    cited = " ".join(f"(<urn:work:{w}> <https://doi.org/10.1000/{w}.{n}>)" for w in range(3) for n in range(40 - w))
    rows = dml_rdf.extract(data="<p/>").query(f"CONSTRUCT {{ ?a cito:cites ?b }} {{ VALUES (?a ?b) {{ {cited} }} }}")
    svg = str(rows.draw(max_nodes=15))
    assert "12 of 117 links" in svg
    assert all(f">10.1000/{work}." in svg for work in range(3))
