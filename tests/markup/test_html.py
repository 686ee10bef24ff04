"""HTML's and XHTML's own rules, and the optional parts of RDFa."""

import codecs
import gc
from html import escape
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BASE, PREFIXES, codes, dml, graph_of, read, turtle, write

import dml_rdf
from dml_rdf.model.events import Page

XHTML = 'xmlns="http://www.w3.org/1999/xhtml"'
PATTERN = """<div resource="#{}" typeof="rdfa:Pattern">
    <i property="dc:title">{}</i><link property="rdfa:copy" href="#{}"/></div>"""


def page(body, head=""):
    return f"<!DOCTYPE html><html {XHTML}><head>{head}</head><body>{body}</body></html>"


RULES = {
    "base governs what comes before it": (
        page("", '<link rel="dc:source" href="s"/><base href="/b/#x"/>'),
        "</b/> dct:source </b/s> .",
    ),
    "body keeps the document as its subject": (
        page("").replace("<body>", '<body typeof="foaf:Agent">'),
        "<> a foaf:Agent .",
    ),
    "xml:lang wins over lang": (
        page('<p lang="en" property="dc:a">x</p><p lang="en" xml:lang="de" property="dc:a">y</p>'),
        '<> dct:a "x"@en, "y"@de .',
    ),
    "time is typed by its spelling": (
        page('<time property="dc:a">2020</time><time property="dc:a" datetime="P1D">x</time>'),
        '<> dct:a "2020"^^xsd:gYear, "P1D"^^xsd:duration .',
    ),
    "link words beside property": (page('<a property="dc:a" rel="nofollow" href="h">x</a>'), "<> dct:a <h> ."),
    "xmlns declares a prefix": (page('<p xmlns:My="urn:m:" property="my:a">x</p>'), '<> <urn:m:a> "x" .'),
    "an HTML literal": (
        page('<p property="dc:a" datatype="rdf:HTML">a\xa0<br/><b title="&quot;">&lt;</b></p>'),
        """<> dct:a 'a&nbsp;<br><b title="&quot;">&lt;</b>'^^rdf:HTML .""",
    ),
    "a template is inert": (
        page('<p property="dc:a">x<template><b property="dc:b">y</b></template></p>'),
        '<> dct:a "x" .',
    ),
    "patterns are copied, in a cycle too": (
        page('<link property="rdfa:copy" href="#a"/>' + PATTERN.format("a", 1, "b") + PATTERN.format("b", 2, "a")),
        '<> dct:title "1", "2" .',
    ),
}


@pytest.mark.parametrize("host", ["html", "xhtml5"])
@pytest.mark.parametrize(("markup", "expected"), RULES.values(), ids=RULES)
def test_rule(host, markup, expected):
    result = read(markup, host=host)
    assert (graph_of(result), result.problems) == (turtle(expected), [])


@pytest.mark.parametrize(
    ("name", "start", "expected"),
    [
        ("a.xhtml", f"<html {XHTML}>", ""),
        ("a.xhtml", f'<html {XHTML} version="XHTML+RDFa 1.1">', "<> xhv:next <n> ."),
        ("a.xml", f'<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "x"><html {XHTML}>', "<> xhv:next <n> ."),
        ("a.html", f'<?xml version="1.0"?><html {XHTML}><br>', ""),
        ("a.html", '<html version="XHTML+RDFa 1.0"><br>', "<> xhv:next <n> ."),
        ("page", "<!doctype html><br>", ""),
        ("page", f"<html {XHTML}><br>", ""),
    ],
)
def test_the_host_is_detected(tmp_path, name, start, expected):
    path = write(tmp_path, {name: start + '<a rel="next" href="n">x</a></html>'})
    assert graph_of(dml_rdf.extract(path, base=BASE)) == turtle(expected)


def titled(head=""):
    return f'<html><head>{head}</head>\n<p property="dc:title">Crème\n€</p>'


SAVED = {
    "undeclared UTF-8": titled().encode(),
    "undeclared Windows": titled().encode("cp1252"),
    "a BOM against the charset": codecs.BOM_UTF8 + titled("<meta charset=latin1>").encode(),
    "UTF-16": titled("<meta charset=utf-8>").encode("utf-16"),
    "UTF-16 without a BOM": titled().encode("utf-16-le"),
    "UTF-8 that says Latin-1": titled("<meta charset=iso-8859-1>").encode(),
    "Windows that says UTF-8": titled("<meta charset=utf-8>").encode("cp1252"),
    "an unknown charset": titled("<meta charset=martian>").encode(),
    "an XML declaration": ('<?xml version="1.0" encoding="ISO-8859-15"?>' + titled()).encode("iso-8859-15"),
    "CRLF": titled().replace("\n", "\r\n").encode(),
    "upper case": titled().replace("<p property", "<P PROPERTY").encode(),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_however_a_page_was_saved_it_gives_the_same_graph(content):
    result = read(content, host="html")
    assert (graph_of(result), result.statements[0].line) == (turtle('<> dct:title "Crème\\n€" .'), 2)


def test_deep_nesting_is_flattened_with_a_warning():
    result = read("<div>" * 3000 + '<p property="dc:a" content="x">')
    assert (codes(result.problems), len(result.statements)) == (["html-flattened"], 1)


@given(
    st.lists(
        st.sampled_from(
            [
                "<p",
                "<table>",
                "<a",
                " property=dc:a",
                " rel=",
                " typeof",
                ">",
                "</",
                "x",
                "\0",
                '"',
                "<svg>",
                " inlist",
                " datatype=rdf:XMLLiteral",
            ]
        )
    )
)
def test_tag_soup_never_raises_and_what_is_written_parses(pieces):
    assert '"kept"' in str(graph_of(read('<meta property="dc:a" content="kept">' + "".join(pieces), host="html")))


ATTRIBUTES = st.fixed_dictionaries(
    {},
    optional={
        **dict.fromkeys(["about", "resource", "href", "src"], st.sampled_from(["", "#a", "_:b", "[dc:c]", "../d"])),
        **dict.fromkeys(["property", "rel", "rev", "typeof"], st.sampled_from(["", "dc:a", "b dc:b", "license"])),
        "datatype": st.sampled_from(["", "xsd:date", "rdf:HTML", "rdf:XMLLiteral"]),
        **dict.fromkeys(["content", "datetime"], st.sampled_from(["", "2020-01-02", "<é>"])),
        "vocab": st.sampled_from(["", "urn:v:"]),
        "lang": st.sampled_from(["", "en"]),
        "inlist": st.just(""),
    },
)


def element(name, attributes, children):
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return f"<{name}{written}>{''.join(children)}</{name}>"


MARKUP = st.recursive(
    st.text("a <&é\n", max_size=4).map(escape),
    lambda inner: st.builds(element, st.sampled_from(["div", "span", "time"]), ATTRIBUTES, st.lists(inner, max_size=3)),
    max_leaves=12,
)


@given(MARKUP)
def test_one_tree_gives_one_graph_as_html_and_as_xhtml(body):
    assert read(page(body), host="html").serialize("nt") == read(page(body), host="xhtml5").serialize("nt")


def test_roles_are_given_on_request():
    markup = page('<p id="a" role="main dc:x">x</p><p role="note">y</p>')
    assert graph_of(read(markup)) == set()
    assert graph_of(read(markup, role=True)) == turtle("<#a> xhv:role xhv:main, dct:x . [] xhv:role xhv:note .")


def test_expansion_from_the_bundled_vocabularies():
    result = read(page('<p vocab="http://schema.org/" about="#b" typeof="Book"/><p vocab="urn:v:"/>'), expand=True)
    expected = "<> rdfa:usesVocabulary schema:, <urn:v:> . <#b> a schema:Book, schema:CreativeWork, schema:Thing ."
    assert (graph_of(result), codes(result.problems)) == (turtle(expected), ["unknown-vocabulary"])


def test_expansion_from_a_file_with_a_cycle(tmp_path):
    rules = f"""@prefix rdfs: <{PREFIXES["rdfs"]}> . @prefix : <{PREFIXES["ex"]}> .
        :a rdfs:subPropertyOf :b . :b rdfs:subPropertyOf :a .
        :c <http://www.w3.org/2002/07/owl#equivalentProperty> :b ."""
    files = {PREFIXES["ex"]: write(tmp_path, {"v.ttl": rules})}
    result = read(dml('<p property="ex:a">x</p>'), expand=True, vocabularies=files)
    assert graph_of(result) == turtle('<> ex:a "x" ; ex:b "x" ; ex:c "x" .')
    with pytest.raises(ValueError, match=r"bad\.ttl:2: "):
        read(dml(""), expand=True, vocabularies={"urn:v:": write(tmp_path, {"bad.ttl": "\nnonsense"})})


def test_embedded_scripts():
    scripts = (
        """
        <script type="text/turtle"><!-- _:a <#p> "t" . --></script><script type="text/turtle">_:a <#p> 007 .</script>
        <script type="application/ld+json">{"@context":"https://schema.org", "id":"", "url":"a b", "name":"n"}</script>
        <script type="application/ld+json">{"@context": "http://127.0.0.1:9/c", "name": "n"}</script>
        <script type="application/ld+json">{"broken":
        }</script><script>let a = 1</script><script type="application/json">{</script>
        <script type="application/ld+json">"""
        + "[" * 5000
        + "</script>"
    )
    assert graph_of(read(page(scripts), host="html")) == set()
    result = read(page(scripts), host="html", embedded=True)
    assert graph_of(result) == turtle('[] <#p> "t" . [] <#p> 007 . <> schema:url <a%20b> ; schema:name "n" .')
    found = [(problem.code, problem.line) for problem in result.problems]
    assert found == [("invalid-iri", 3), ("remote-context", 4), ("invalid-embedded", 6), ("invalid-embedded", 7)]


def test_embedded_rdf_xml_inherits_base_language_and_prefixes():
    markup = f"""<svg xmlns="http://www.w3.org/2000/svg" xmlns:rdf="{PREFIXES["rdf"]}" xmlns:d="{PREFIXES["dct"]}"
        xml:base="b/" xml:lang="en"><metadata><rdf:RDF>
        <rdf:Description rdf:about="c"><d:title>t</d:title></rdf:Description></rdf:RDF></metadata></svg>"""
    assert graph_of(read(markup, embedded=True)) == turtle('<b/c> dct:title "t"@en .')


@pytest.mark.parametrize(("length", "uses", "limit"), [(500_000, 1_000, "namespace"), (1_900, 50_000, "output")])
def test_a_script_cannot_multiply_a_long_prefix_without_limit(length, uses, limit):
    script = f"@prefix : <urn:{'a' * length}> ." + ":s :p :o ." * uses
    with pytest.raises(dml_rdf.DocumentError, match=f"{limit} limit"):
        read(page(f'<script type="text/turtle">{script}</script>'), host="html", embedded=True)


@pytest.mark.parametrize(
    ("head", "text", "title", "warns"),
    [
        (b"", "Zoë 日本語".encode() + b"\xe9", "Zoë 日本語\ufffd", True),
        (b"<meta charset=latin1>", "Zoë 日本語".encode() + b"\xe9", "Zoë 日本語\ufffd", True),
        (b"<meta charset=utf-8>", "Zoë ".encode() + b"\xe9", "Zoë \ufffd", True),
        (b"", "“CAFÉ”".encode("cp1252"), "“CAFÉ”", False),
        (b"<meta charset=utf-8>", "“CAFÉ” à côté".encode("cp1252"), "“CAFÉ” à côté", True),
    ],
)
def test_counts_decide_whether_a_page_is_mostly_utf8(head, text, title, warns):
    result = read(b'<html>%s<p property="dc:title">%s</p>' % (head, text))
    assert graph_of(result) == turtle(f'<> dct:title "{title}" .')
    assert codes(result.problems) == ["wrong-encoding"] * warns


@pytest.mark.parametrize("root", ["article", "aside", "form", "img", "time", "li", "blockquote"])
def test_a_fragment_with_one_of_htmls_own_names_is_html(root):
    result = read(f'<{root} lang=en property="dc:title" content="T">')
    assert (graph_of(result), result.problems) == (turtle('<> dct:title "T"@en .'), [])


@pytest.mark.parametrize(
    "start",
    [
        '<?xml version="1.0"?><article',
        "<!DOCTYPE article><article",
        '<article xmlns="urn:a"',
        '<article xmlns:x="urn:x"',
    ],
)
def test_an_article_that_announces_xml_stays_xml(start):
    assert graph_of(read(f'{start} lang="en" property="dc:title">T</article>')) == turtle('<> dct:title "T" .')


@pytest.mark.parametrize(
    ("markup", "is_named"),
    [("<p/>", True), ("<a><br></a>", True), ("<note/>", False), ("<x><br></x>", False), ('<p xmlns="urn:a">', False)],
)
def test_messages_name_the_html_host_for_a_root_that_may_be_html(markup, is_named):
    assert ("--host html" in dml_rdf.check(data=markup)[0].message) == is_named


@pytest.mark.parametrize("tag", ["title", 'script src="a.js"', "textarea", "style", "iframe"])
def test_a_self_closed_element_that_swallows_markup_gives_a_warning(tag):
    problem = read(f'<html>\n<b>é</b><{tag}\n/>\n<p property="dc:title">T</p>').problems[0]
    assert (problem.severity, problem.code, problem.line) == ("warning", "unclosed-element", 2)
    assert "--host xhtml5" in problem.message


@pytest.mark.parametrize(
    "markup",
    [
        "<script/>Text <b>lost</b><SCRIPT>a</SCRIPT><style>b</style>",
        "<title/><p>lost<svg><title>a</title></svg><script>b</script>",
        "<script>a</script><style/>Text <b>lost</b><script>b</script>",
    ],
)
def test_a_swallowing_element_is_found_among_others(markup):
    assert codes(read(f'<html><p property="dc:title">T</p>{markup}').problems) == ["unclosed-element"]


@pytest.mark.parametrize(
    "declaration",
    ['<meta charset="ISO-8859-1">', """<meta content="text/html; Charset='koi8-r'" http-equiv=Content-Type>"""],
)
def test_a_page_in_utf8_that_declares_another_encoding_gives_a_warning(declaration):
    result = read(f'<html>{declaration}<p property="dc:title">é</p>'.encode())
    assert (codes(result.problems), str(result.statements[0].object)) == (["wrong-encoding"], "é")


@pytest.mark.parametrize("start", ['<?xml version="1.0" encoding="ISO-2022-JP"?><html>', "<meta charset=iso-2022-jp>"])
def test_an_encoding_that_looks_like_ascii_is_read_as_declared(start):
    result = read(f'{start}<p property="dc:title">日本語</p>'.encode("iso-2022-jp"), host="html")
    assert str(result.statements[0].object) == "日本語"


@pytest.mark.parametrize("options", [{}, {"full": True}])
def test_the_tree_of_a_page_is_freed_without_the_cycle_collector(options):
    """The command seldom runs that collector, so hundreds of trees would pile up."""
    gc.collect()
    gc.disable()
    try:
        result = read('<html><title>T</title><h1 property="dc:title">T</h1><p itemscope>By Ada Byron', **options)
        pages = [one for one in gc.get_objects() if type(one) is Page]
    finally:
        gc.enable()
    assert result.statements and pages == []


@pytest.mark.parametrize(
    "markup", ["<script/></script><p>", "<svg><title/><g/></svg>", "<div/><script>'<p>'</script>", "<script/></body>"]
)
def test_a_self_closed_element_that_swallows_nothing_gives_none(markup):
    assert read(f'<html><p property="dc:title">T</p>{markup}').problems == []


def xml_literal(content):
    result = read(f'<html><div property="dc:a" datatype="rdf:XMLLiteral"><b>{content}</b></div>')
    text = str(result.statements[0].object)
    ElementTree.fromstring(f"<root>{text}</root>")
    return text.removeprefix(f"<b {XHTML}>").removesuffix("</b>")


@pytest.mark.parametrize(
    ("content", "mended"),
    [
        ('<o:p v:x="1" :y="2">a</o:p>', '<oU00003Ap vU00003Ax="1">a</oU00003Ap>'),
        ('<o:p xmlns:o="urn:o"></o:p><o:p></o:p>', '<o:p xmlns:o="urn:o"></o:p><oU00003Ap></oU00003Ap>'),
        ('<i xmlns:o="" é="1">\f\x01</i>', '<i é="1"> \ufffd</i>'),
        ("<!--a--b--->", "<!--a- -b- -->"),
        (
            '<svg><use xlink:href="#a"/></svg>',
            '<svg xmlns="http://www.w3.org/2000/svg">'
            '<use xlink:href="#a" xmlns:xlink="http://www.w3.org/1999/xlink"></use></svg>',
        ),
    ],
)
def test_an_xml_literal_from_html_is_well_formed(content, mended):
    assert xml_literal(content) == mended


@pytest.mark.parametrize("prefix", ["article", "book", "profile", "music", "video", "fb"])
def test_the_advice_for_an_open_graph_prefix_gives_its_namespace(prefix):
    result = read(f'<html><meta property="{prefix}:x" content="y">')
    assert f'prefix="{prefix}: http://ogp.me/ns/{prefix}#"' in result.problems[0].message
    assert graph_of(result) == turtle(f'<> <{prefix}:x> "y" .')
