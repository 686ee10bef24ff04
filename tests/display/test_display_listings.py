"""Catalogues, hits, links and outlines as a notebook shows them, and graphs in rdflib's spelling."""

import pytest
import rdflib
from lxml import etree, html
from support import dml, read, titled, write

import dml_rdf
from dml_rdf.model.options import with_keywords

TITLE = "<script>$x$</script>"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    text = '<p>Salt-marshes: a &lt;b&gt; marsh. <span href="b.dml">B</span> <span href="gone.dml">Gone</span></p>'
    date = '<p property="dct:date">2020</p>'
    write(folder, {"a.dml": titled(TITLE.replace("<", "&lt;"), text), "b.dml": titled("Second", date)})
    with dml_rdf.Collection() as collection:
        collection.harvest(folder, full=True, jobs=1)
        yield collection


def page_of(value):
    page = html.fromstring(value._repr_html_())
    assert page.xpath("//script | //b | //a") == []
    return page


def test_a_catalogue_and_its_slices_show_as_tables_and_give_frames(library):
    works = library.catalogue()
    assert page_of(works).xpath("//td[1]//text()") == [TITLE, "Second"]
    assert page_of(works[1:]).xpath("//td[1]//text()") == ["Second"]
    assert list(works.to_pandas()) == list(works[:0].to_pandas()) == list(works[0])
    assert list(works.to_pandas()["title"]) == [TITLE, "Second"]


def test_a_hit_highlights_the_word_in_its_passage(library):
    hits = library.search('"marsh"')
    (word,) = page_of(hits).xpath("//span[contains(@style, '250,200,0')]")
    assert (word.text, word.getparent().text_content()) == ("marsh", hits[0]["snippet"])


def test_links_are_drawn_by_title_with_the_broken_ones(library):
    def nodes(links):
        svg = etree.fromstring(str(links.draw()))
        return ["".join(node.xpath("*[local-name() = 'text']/text()")) for node in svg.xpath("//*[@class='node']")]

    assert sorted(nodes(library.links())) == [TITLE, "Second"]
    broken = library.links(broken=True)
    assert "1 is broken" in repr(broken)
    assert len(nodes(broken)) == 2
    assert nodes(broken[:0]) == []


def test_completeness_is_a_dict_that_shows_as_bars(library):
    chart = library.catalogue().completeness()
    assert (chart["title"], chart["date"], chart["license"]) == (2, 1, 0)
    assert page_of(chart).xpath("//tr[td[1] = 'date']//span/@title") == ["1 declared", "1 missing"]
    assert "empty" in repr(library.catalogue()[:0].completeness())


def test_an_outline_says_that_a_chapter_is_missing(tmp_path):
    book = dml_rdf.extract(write(tmp_path, {"a.dml": titled("A", '\n<xi:include href="gone.dml"/>')}), enrich=True)
    assert "gone.dml" in page_of(book.outline()).text_content()
    assert "a.dml:2 error" in repr(book.outline())


def test_long_iris_keep_the_end_that_tells_them_apart():
    def rows(length):
        return read(dml("")).query(f"SELECT * {{ VALUES ?x {{ <https://example.org/{'long/' * length}one> }} }}")

    for shown in (rows(20).to_pandas(), rows(20), rows(200)):
        assert "long/one" in repr(shown)
        assert "long/one" in html.fromstring(shown._repr_html_()).text_content()


def test_the_text_of_a_wide_picture_stays_legible(real):
    picture = dml_rdf.extract(real / "dml/specification/dml-1.0.xml", enrich=True).draw()
    svg = etree.fromstring(str(picture))
    scale = float(svg.get("width")) / float(svg.get("viewBox").split()[2])
    assert min(map(float, svg.xpath("//@font-size"))) * scale >= 10
    assert float(svg.get("width")) <= 900


@pytest.mark.parametrize(
    ("text", "datatype"),
    [("2020-01-01T10:00:00Z", "dateTime"), ("007", "integer"), ("1", "boolean"), ("1E3", "double")],
)
def test_a_normalised_graph_has_the_literals_that_rdflib_makes(text, datatype):
    result = read(dml(f'<p property="ex:a" datatype="xsd:{datatype}">{text}</p>'))
    assert list(result.to_graph(normalize=True).objects()) == [rdflib.Literal(text, datatype=rdflib.XSD[datatype])]
    assert [str(value) for value in result.to_graph().objects()] == [text]


def test_a_normalised_graph_keeps_an_ill_typed_value():
    result = read(dml('<p property="ex:a" datatype="xsd:boolean">yes</p>'))
    assert [str(value) for value in result.to_graph(normalize=True).objects()] == ["yes"]


@pytest.mark.parametrize(
    ("message", "in_python"),
    [
        ("--enrich gives it; --no-guess does not", "enrich=True gives it; guess=False does not"),
        ("use --host html, or --rdfa 1.1.", 'use host="html", or rdfa="1.1".'),
        ("pass --prefix ex=urn:ex:; --max-size raises it", 'pass prefixes={"ex": "urn:ex:"}; max_size= raises it'),
        ('"a --text b" in a--text and --text.html, --port 80', None),
    ],
)
def test_flags_become_keywords(message, in_python):
    assert with_keywords(message) == (in_python or message)


def test_counts_are_a_dict_that_shows_as_charts(library):
    counts = library.counts()
    assert counts["year"] == {"2020": 1} and counts == dict(counts)
    rows = [row.text_content() for row in page_of(counts).xpath("//tbody/tr")]
    assert rows == ["dml2▪▪▪▪▪▪▪▪▪▪", "20201▪▪▪▪▪▪▪▪▪▪"]
