"""A document's page shows tables, lists, code, verse and links as what they are."""

import re
import shutil
import sys
from pathlib import Path

import lxml.html
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import dml, write
from test_serve import SITE, serving
from test_serve_site import texts, visit

import dml_rdf
from dml_rdf.doctypes.marking import PlacedMarks
from dml_rdf.model.marks import KINDS, Mark, unpacked
from dml_rdf.record.text import collapse
from dml_rdf.server.prose import ProseWriter

sys.path.append(str(Path(__file__).parents[1] / "doctypes"))
from test_docx import docx, p, r

CODE = "if a &lt; b:\n    go(a,  b)\n\nstop()"
ROWS = '<tr><th colspan="2">Catch</th></tr><tr><td></td><td>7</td></tr>'
HTML = f"""<h1>Eels and their ways</h1><p>Eels swim far. See <a href="#end">the end</a>, <a href="https://example.com/a">this</a>,
    <a href="javascript:alert(1)">that</a> and <a href="file:///etc/passwd">a file</a>.</p><table>{ROWS}</table>
    <ol><li>One</li><li>Two</li></ol><pre>{CODE}</pre><h2 id="end">Last</h2><p>Over<br/>and out.</p>"""
ODF = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "text", "table", "style")
)
XLINK = 'xmlns:xlink="http://www.w3.org/1999/xlink"'
FILES = {
    "page.html": "<!DOCTYPE html><title>Eels and their ways</title>"
    f"<nav><a href='/'>Home</a></nav><article><p>Top of the news.</p>{HTML}</article>",
    "notes.md": f"""# Eels\n\nSee [the end](#last), [this](https://example.com/a), [more](page.html#end).\n
| Catch | |\n|-|-|\n| | 7 |\n\n1. One\n2. Two\n\n```\n{CODE.replace("&lt;", "<")}\n```\n\n## Last\n\nOver.""",
    "book.dml": dml(
        f"""<title>Eels</title><p>See <span href="#end"/>, <span href="https://example.com/a">this</span>
        and <span href="javascript:alert(1)">that</span>.</p>
        <table><title>Counts</title><group role="header"><title>Catch</title></group>
        <group><group><cell/><cell>7</cell></group></group></table>
        <list role="ordered"><item>One</item><item>Two</item></list>
        <example><code xmlns="http://purl.oclc.org/NET/pml/1.0">{CODE}</code></example>
        <section xml:id="end"><title>Last</title><p>Over.</p></section>"""
    ),
    "report.ctr": f"""<report xmlns="http://cesnet.cz/ns/techrep/base/2.0"><title>Eels</title><body>
        <p>See <xref linkend="end"/> and <a href="https://example.com/a">this</a> <cite bibref="b"/>.</p>
        <table><tabular>{ROWS}</tabular></table><ol><li>One</li><li>Two</li></ol><pre>{CODE}</pre>
        <h1 xml:id="end">Last</h1><p>Over.</p><biblist><bibitem xml:id="b">Quill</bibitem></biblist></body></report>""",
    "jats.xml": f"""<article {XLINK}><front><article-meta><title-group><article-title>Eels</article-title></title-group>
        </article-meta></front><body><p>See <xref rid="end"/>, <ext-link xlink:href="https://example.com/a">this</ext-link>,
        <ext-link xlink:href="javascript:alert(1)">that</ext-link> <xref rid="r33">[33]</xref><sup><xref
        rid="r1">1</xref>,<xref rid="r600">600</xref></sup>.</p><table-wrap><table>{ROWS}</table></table-wrap>
        <list list-type="order"><list-item><p>One</p></list-item><list-item><p>Two</p></list-item></list>
        <preformat>{CODE}</preformat><sec id="end"><title>Last</title><p>Over.</p></sec></body><back><ref-list>"""
    + "".join(f'<ref id="r{n}">Work {n} <pub-id pub-id-type="doi">10.1234/{n}</pub-id></ref>' for n in range(1, 601))
    + "</ref-list></back></article>",
    "docbook.xml": f"""<article xmlns="http://docbook.org/ns/docbook" {XLINK}><title>Eels</title>
        <para>See <xref linkend="end"/> and <link xlink:href="https://example.com/a">this</link>.</para>
        <informaltable><tgroup><colspec colname="a"/><colspec colname="b"/>
        <thead><row><entry namest="a" nameend="b">Catch</entry></row></thead>
        <tbody><row><entry/><entry>7</entry></row></tbody></tgroup></informaltable>
        <orderedlist><listitem><para>One</para></listitem><listitem><para>Two</para></listitem></orderedlist>
        <screen>{CODE}</screen><section xml:id="end"><title>Last</title><para>Over.</para></section></article>""",
    "tei.xml": f"""<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader/><text><body>
        <p>See <ptr target="#end"/> and <ref target="https://example.com/a">this</ref>.</p>
        <table><row role="label"><cell cols="2">Catch</cell></row><row><cell/><cell>7</cell></row></table>
        <list type="ordered"><item>One</item><item>Two</item></list><eg>{CODE}</eg><div xml:id="end"><head>Last</head>
        <sp><speaker>Ada</speaker><lg><l>The tide</l><l>is out</l></lg><p>Slack <hi>water<lb/>at</hi><lb/>noon.</p></sp>
        <closer>Over<lb/>and out.</closer></div>
        </body></text></TEI>""",
    "odf.fodt": f"""<office:document {ODF} {XLINK} office:mimetype="application/vnd.oasis.opendocument.text">
        <office:styles><style:style style:name="Preformatted_20_Text"/>
        <text:list-style style:name="L"><text:list-level-style-number/></text:list-style></office:styles>
        <office:body><office:text><text:p>See <text:bookmark-ref text:ref-name="end"/> and <text:a
        xlink:href="https://example.com/a">this</text:a>.</text:p><table:table><table:table-header-rows><table:table-row>
        <table:table-cell table:number-columns-spanned="2"><text:p>Catch</text:p></table:table-cell></table:table-row>
        </table:table-header-rows><table:table-row><table:table-cell/><table:table-cell><text:p>7</text:p>
        </table:table-cell></table:table-row></table:table><text:list text:style-name="L"><text:list-item><text:p>One
        </text:p></text:list-item><text:list-item><text:p>Two</text:p></text:list-item></text:list>
        <text:p text:style-name="Preformatted_20_Text">if a &lt; b:<text:line-break/><text:s text:c="4"/>go(a, <text:s
        />b)<text:line-break/><text:line-break/>stop()</text:p>
        <text:h><text:bookmark text:name="end"/>Last</text:h><text:p>Over.</text:p></office:text></office:body>
        </office:document>""",
    "columns.dml": dml('<title>C</title><table scope="column"><group><cell>a</cell><cell>b</cell></group></table>'),
    "long.dml": dml(
        "<title>Long</title><p href='#end'>On</p><table>"
        + "".join(f"<group><cell>{n}</cell><cell>x</cell></group>" for n in range(400))
        + "</table><p xml:id='end'>Over.</p>"
    ),
}
ITEM = '<w:p><w:pPr><w:numPr><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr></w:pPr>{}</w:p>'
WORD = docx(
    p("Eels", "Titel")
    + p(f'<w:hyperlink w:anchor="end">{r("the end")}</w:hyperlink>')
    + f'<w:tbl><w:tr><w:trPr><w:tblHeader/></w:trPr><w:tc><w:tcPr><w:gridSpan w:val="2"/></w:tcPr>{p("Catch")}</w:tc>'
    + f"</w:tr><w:tr><w:tc><w:p/></w:tc><w:tc>{p('7')}</w:tc></w:tr></w:tbl>"
    + ITEM.format(r("One"))
    + ITEM.format(r("Two"))
    + p('<w:bookmarkStart w:name="end"/>' + r("Last"), "berschrift1")
    + p("Over.")
)
TYPES = [name for name in FILES if name not in ("columns.dml", "long.dml")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")
    write(folder / "lib", FILES)
    (folder / "lib" / "word.docx").write_bytes(WORD)
    dml_rdf.Collection(folder / "lib.db").harvest(folder / "lib", base_folder=SITE, full=True, jobs=1)
    with serving(folder / "lib.db") as server:
        yield server


def text_of(server, name, **parameters):
    return visit(server, "document", iri=SITE + name, **parameters).find_class("prose")[0]


def links(text):
    return {link.text_content(): link.get("href") for link in text.iter("a")}


@pytest.mark.parametrize("name", [*TYPES, "word.docx"])
def test_a_table_has_its_rows_headers_and_empty_cells_and_a_list_its_numbers(server, name):
    text = text_of(server, name)
    assert [texts(row, "th | td") for row in text.iter("tr")] == [["Catch"], ["", "7"]]
    assert text.xpath(".//th/@colspan") == ([] if name in ("notes.md", "book.dml") else ["2"])
    assert (texts(text, ".//th"), texts(text, "ol/li"), text.xpath("ol/li/@value")) == (
        ["Catch"],
        ["One", "Two"],
        ["1", "2"],
    )


@pytest.mark.parametrize("name", TYPES)
def test_code_keeps_its_lines(server, name):
    assert text_of(server, name).find(".//pre").text_content().strip("\n") == CODE.replace("&lt;", "<")


@pytest.mark.parametrize("name", [*TYPES, "word.docx"])
def test_a_cross_reference_leads_to_its_target_and_an_empty_one_names_it(server, name):
    text = text_of(server, name)
    words, address = next(iter(links(text).items()))
    assert words == ("the end" if name in ("page.html", "notes.md", "word.docx") else "Last")
    assert texts(text, f".//h3[.//@id='{address[1:]}']") == ["Last"]


@pytest.mark.parametrize("name", TYPES)
def test_only_web_addresses_lead_out(server, name):
    found = links(text_of(server, name))
    assert found["this"] == "https://example.com/a"
    assert all(re.match(r"#|document\?|https://", address) for address in found.values())


def test_a_link_to_another_document_opens_it_at_the_place(server):
    address = links(text_of(server, "notes.md"))["more"]
    assert texts(visit(server, address), f"//h3[.//@id='{address.partition('#')[2]}']") == ["Last"]


@pytest.mark.parametrize(("words", "number"), [("[33]", 33), ("¹", 1), ("⁶⁰⁰", 600)])
def test_a_citation_leads_to_its_entry_and_doi(server, words, number):
    address, _, name = links(text_of(server, "jats.xml"))[words].partition("#")
    page = visit(server, address) if address else visit(server, "document", iri=SITE + "jats.xml")
    assert page.xpath(f"//*[@id='{name}']/a/@href") == [f"https://doi.org/10.1234/{number}"]


@pytest.mark.parametrize("name", ["report.ctr", "docbook.xml", "tei.xml", "odf.fodt"])
def test_an_empty_link_stands_apart_from_the_words_around_it(server, name):
    assert texts(text_of(server, name), "p")[0].startswith("See Last and this")


def test_an_empty_citation_shows_the_number_of_its_entry(server):
    assert links(text_of(server, "report.ctr"))["[1]"] == "#entry-1"


def test_a_play_has_its_speakers_and_verse_its_breaks(server):
    text = text_of(server, "tei.xml")
    assert texts(text, "*[@class='speaker']") == ["Ada"]
    assert texts(text, "*[@class='verse']/*") == ["The tide", "is out"]
    assert "Slack water at noon." in [paragraph.text for paragraph in text.iter("p")]


@pytest.mark.parametrize("name", ["tei.xml", "page.html"])
def test_a_line_break_stays_within_its_paragraph(server, name):
    [line_break] = text_of(server, name).iter("br")
    assert (line_break.getparent().text.strip(), line_break.tail) == ("Over", "and out.")


def test_a_table_that_is_written_by_columns_is_marked_for_the_style_sheet_to_turn(server):
    assert texts(text_of(server, "columns.dml"), ".//table[@class='columns']/tr/td") == ["a", "b"]


def test_a_document_of_the_first_format_has_its_page(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "version-1", tmp_path / "old.db")
    with serving(tmp_path / "old.db") as server:
        page = visit(server, "document", iri="file:///srv/library/book.dml")
    assert (texts(page, ".//h1"), texts(page.find_class("prose")[0], "h3")) == (["Book"], ["Part"])


def test_a_saved_page_opens_at_its_article(server):
    assert text_of(server, "page.html").text_content().startswith("Eels and their waysEels swim far")


def test_a_table_goes_on_over_pages_and_a_link_finds_its_page(server):
    first = text_of(server, "long.dml")
    last = visit(server, links(first)["On"]).find_class("prose")[0]
    rows = [texts(row, "td") for text in (first, last) for row in text.iter("tr")]
    assert [row for row in rows if any(row)] == [[str(n), "x"] for n in range(400)]
    assert texts(last, "p[span/@id='at-end']") == ["Over."]


NAMES = [*KINDS, *("/" + kind for kind in KINDS), 'link "><b>', "/link", 'id "><b>', "break", "cell 2 3"]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(["<b>", "a &amp;", " ", "\n  x", "é "]) | st.sampled_from(NAMES).map(Mark)))
def test_any_marks_leave_the_text_whole_and_text(pieces):
    text, placed = collapse("".join(pieces)), PlacedMarks()
    placed.add(pieces, text, 0)
    writer = ProseWriter(lambda target: (target, ""))
    writer.is_writing = True
    writer.paragraph(None, text, list(unpacked(placed.stored)))
    page = lxml.html.fragment_fromstring(str(writer.html()), create_parent="div")
    assert "".join(page.text_content().split()) == text.replace(" ", "")
    assert page.find(".//b") is None


def test_a_stored_collection_of_format_3_keeps_its_tables(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "version-3", tmp_path / "stored.db")
    with serving(tmp_path / "stored.db") as server:
        text = visit(server, "document", iri="file:///srv/library/page.html").find_class("prose")[0]
    assert [texts(row, "th | td") for row in text.iter("tr")] == [["Tea", "2"], ["Cake", "3"]]
