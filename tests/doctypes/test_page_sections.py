"""The sections of HTML and XHTML pages, and their text."""

import pytest
from support import BASE, graph_of, read, turtle, write

import dml_rdf

HOSTS = pytest.mark.parametrize("host", ["html", "xhtml5"])
SQUARE = """<math xmlns="http://www.w3.org/1998/Math/MathML"><semantics><msup><mi>x</mi><mn>2</mn></msup>
    <annotation encoding="application/x-tex">x^2</annotation></semantics></math>"""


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
        <> a bibo:Document, bibo:Webpage; schema:text "Intro A B b C D"; dct:hasPart <#a>, <#element(/1/2/6)> .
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


@HOSTS
@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("5 × 10<sup>4</sup> cells in H<sub><i>2</i></sub>O", "5 × 10⁴ cells in H₂O"),
        ("e<sup>2.5</sup>, as shown<sup><a href='#n'>[1]</a></sup><sup></sup>", "e^(2.5), as shown[1]"),
        (f"So {SQUARE} grows", "So x² grows"),
        (f"So <span><span>{SQUARE}</span><span aria-hidden='true'>x2</span></span> grows", "So x² grows"),
        (f"So <span><span style='display:none'>{SQUARE}</span><img aria-hidden='true'/></span>.", "So x²."),
        (f"<span>So {SQUARE} grows<i aria-hidden='true'></i></span>", "So x² grows"),
        (f"So<span hidden=''>{SQUARE}</span>.", "So."),
        ("So <script type='math/tex'>x^2</script> grows", "So x^2 grows"),
        (r"So \documentclass{minimal} \usepackage{amsmath} \begin{document}$$x^2$$\end{document}.", "So x^2."),
    ],
)
def test_raised_text_is_kept_apart_and_a_formula_is_given_once(markup, text, host):
    assert outline(page(f"<h1>{markup}</h1><p>{markup}</p>", host, text=True)) == {text: ("", f"{text} {text}")}


@pytest.mark.parametrize("warning", ["<div id='warning'>", "<p>Turn on scripts", "<table><tr><td>"])
def test_a_tag_left_open_in_noscript_hides_nothing(warning):
    body = f"<noscript>{warning}</noscript><div><h1>Bears</h1><p>Two cubs.</p></div>"
    assert outline(page(body, text=True)) == {"Bears": ("", "Bears Two cubs.")}


PROSE = "Eels climb the weir at night, when the river is high, and the keeper counts them as they pass the gate. " * 2
TEASER = "<h3><a href='/otters'>Otters are back</a></h3><p>An otter was seen at the mill.</p>"


def found(tmp_path, body, word):
    write(tmp_path, {"site/a.html": f"<!DOCTYPE html><title>Eels</title>{body}"})
    collection = dml_rdf.Collection(tmp_path / "collection")
    collection.harvest(tmp_path / "site", full=True, jobs=1)
    return len(list(collection.search(word)))


@pytest.mark.parametrize("text", [PROSE * 3, "Eels climb the weir."], ids=["long", "short"])
@pytest.mark.parametrize("article", ["<article>{}</article>", "<div>{}</div>", "{}"])
def test_menus_footers_and_teasers_are_no_passages(tmp_path, article, text):
    body = "<nav>Otter</nav><div><a href='/a'>Otter</a> | <a href='/b'>Mink</a></div>"
    body += article.format(f"<h1>Eels</h1><p>{text}</p><div class='related-posts'>Otter</div>")
    body += (
        f"<div>{TEASER}</div><article>{TEASER}</article><footer><p>The Otter Press, and {'so on, ' * 40}</p></footer>"
    )
    assert (found(tmp_path, body, "otter"), found(tmp_path, body, "weir")) == (0, 1)


@pytest.mark.parametrize(
    "markup",
    [
        "<aside>Elvers are young.</aside>",
        "<ul><li><a href='https://other.example/'>Elvers, a survey</a></li></ul>",
        "<h2><a href='https://other.example/'>A survey</a></h2><p>Of elvers.</p>",
        "<blockquote>Yes.<footer>Elvers</footer></blockquote>",
        f"<div class='has-sidebar'><p>Elvers. {PROSE * 3}</p></div>",
        "</article><aside class='footnote'>Elvers are young, " + PROSE + "</aside><article>",
    ],
)
def test_an_article_keeps_its_notes_and_links(tmp_path, markup):
    assert found(tmp_path, f"<article><h1>Eels</h1><p>{PROSE}</p>{markup}</article>", "elvers") == 1
