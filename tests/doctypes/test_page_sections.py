"""The sections of HTML and XHTML pages, and their text."""

import pytest
from support import BASE, graph_of, read, turtle, write

import dml_rdf

HOSTS = pytest.mark.parametrize("host", ["html", "xhtml5"])


def page(body, host="html", **options):
    markup = f'<html xmlns="http://www.w3.org/1999/xhtml"><head></head><body>{body}</body></html>'
    return read(markup, host=host, **{"enrich": True} | options)


def outline(result):
    """Each section's title, with its parent's name and its own text."""
    rows = result.query("""SELECT * { ?parent dct:hasPart ?part . ?part a doco:Section
        OPTIONAL { ?part dct:title ?title } OPTIONAL { ?part schema:text ?text } }""")
    return {str(row.title or ""): (str(row.parent).removeprefix(BASE), str(row.text or "")) for row in rows}


@HOSTS
def test_headings_nest_by_rank(host):
    body = '<p>Intro</p><h1 id="a">A</h1><div><h3 lang="de">B</h3></div><p>b</p>'
    body += '<h2><a name="c"></a>C</h2><h1 id="a">D</h1>'
    assert graph_of(page(body, host, text=True)) == turtle("""
        <> a bibo:Document; schema:text "Intro A B b C D"; dct:hasPart <#a>, <#element(/1/2/6)> .
        <#a> a doco:Section; schema:position 1; dct:title "A"; schema:text "A"; dct:hasPart <#element(/1/2/3/1)>, <#c> .
        <#element(/1/2/3/1)> a doco:Section; schema:position 1; dct:title "B"@de; schema:text "B b"@de .
        <#c> a doco:Section; schema:position 2; dct:title "C"; schema:text "C" .
        <#element(/1/2/6)> a doco:Section; schema:position 2; dct:title "D"; schema:text "D" .""")


@HOSTS
def test_a_section_element_bounds_its_headings(host):
    body = """<section id="a"><header><h2>A</h2></header>one<section id="b"><h1>B</h1>two</section>three
        <h3>C</h3>four</section>five<section>six</section><section> </section><article><h2>D</h2></article>seven"""
    assert outline(page(body, host, text=True)) == {
        "A": ("", "A one three"),
        "B": ("#a", "B two"),
        "C": ("#a", "C four"),
        "": ("", "six"),
        "D": ("", "D"),
    }


def test_navigation_comments_and_footers_are_only_in_the_pages_text():
    body = """<div class="sidebar"><h1>A</h1>one<nav><h2>Menu</h2></nav><div role="navigation">Next</div>two
        <script>x</script><div id="comments"><h2>Comments</h2>Nice</div><footer>Imprint</footer></div>"""
    result = page(body, text=True)
    assert outline(result) == {"A": ("", "A one two")}
    (row,) = result.query("SELECT ?text { ?page a bibo:Document; schema:text ?text }")
    assert str(row.text) == "A one Menu Next two Comments Nice Imprint"
    assert outline(page(body)) == {"A": ("", "")}


def test_ruby_text_runs_on_without_its_readings():
    body = "<h1><ruby>山路<rp>(</rp><rt>やまみち</rt><rp>)</rp></ruby>を<img src='x'>登る</h1>"
    assert outline(page(body, text=True)) == {"山路を 登る": ("", "山路を 登る")}


def test_a_search_gives_one_hit_with_its_section_and_the_line_of_its_paragraph(tmp_path):
    markup = "<!DOCTYPE html><title>Novel</title>\n<h2 id=two>Two</h2>\n<p>Calm.\n<p>An\nalbatross.</p>\n\nA petrel.\n"
    with dml_rdf.Collection() as library:
        library.harvest(write(tmp_path, {"novel.html": markup}), text=True)
        hits = [*library.search("albatross"), *library.search("petrel")]
    assert [(hit["section_title"], hit["line"]) for hit in hits] == [("Two", 4), ("Two", 7)]


def test_sections_with_long_names_meet_the_output_limit():
    with pytest.raises(dml_rdf.Error) as raised:
        page("<h2>x</h2>" * 4000, base=BASE + "x" * 20_000)
    assert "output limit" in str(raised.value)
