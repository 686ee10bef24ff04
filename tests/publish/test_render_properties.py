"""What holds for the page of any document, however odd: its graph, its text and its harmlessness."""

import os
import re
from html import escape
from itertools import count
from pathlib import Path

import html5lib
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from pyRdfa import pyRdfa
from pyRdfa.host import MediaTypes
from pyRdfa.options import Options
from rdflib.compare import isomorphic
from support import BASE, EXAMPLES, dml, graph_of

import dml_rdf
from dml_rdf.checker.grammar import grammar_of

REAL = os.environ.get("DML_RDF_REAL_DOCUMENTS")
FOREIGN = ["ex:a", "h:script", "h:style", "h:iframe", "m:math", "m:mi", "pml:code", "script", "template"]
NAMESPACES = """xmlns:h="http://www.w3.org/1999/xhtml" xmlns:m="http://www.w3.org/1998/Math/MathML"
    xmlns:pml="http://purl.oclc.org/NET/pml/1.0/" """
ADDRESSES = ["", "#a", "#b", "../x y.dml#é", "/top", "https://else.example/?a&b#", "dc:x", "javascript:alert(1)"]
AWKWARD = ['"><script>alert(1)</script>', " a\r\n\tb ", "", "\x85&amp;\u2028", "2009-01-02"]
ANY_LANGUAGE = {
    "xml:id": ["a", "b", '"><c'],
    "xml:lang": ["en", "pt-br", "", '"'],
    "xml:base": ["sub/", "https://else.example/b"],
    "href": ADDRESSES,
    **dict.fromkeys(["class", "onclick", "style", "dir"], AWKWARD),
}
DML_ATTRIBUTES = ANY_LANGUAGE | {
    **dict.fromkeys(["about", "resource", "src", "citation"], (*ADDRESSES, "[_:n]")),
    **dict.fromkeys(["property", "rel", "rev", "typeof"], ("dct:title", "dct:creator", "dct:date", "ex:é", "ex:")),
    **dict.fromkeys(["content", "type", "width", "status"], AWKWARD),
    "datatype": ["", "xsd:string", "ex:t", "rdf:XMLLiteral"],
    "role": ["footnote", "header", "footer", "ordered", "part", "appendix", "toc", '"'],
    "scope": ["row", "column"],
}
TECHREP_ATTRIBUTES = ANY_LANGUAGE | {
    **dict.fromkeys(["linkend", "bibref", "continue", "affil"], ("a", "b", '"><c')),
    **dict.fromkeys(["under", "email", "bgcolor", "colspan", "labels", "number", "role", "format"], AWKWARD),
    **dict.fromkeys(["raw", "numbered"], ("true",)),
    "file": ADDRESSES,
}


def bodies(language, attributes):
    """Elements of the language in any order, with WORD wherever there is text."""
    names = st.sampled_from(sorted(grammar_of(language).names) + FOREIGN)
    pairs = st.sampled_from([(name, value) for name, values in attributes.items() for value in values])
    written = st.lists(pairs, max_size=4).map(
        lambda chosen: "".join(
            f' {name}="{escape(value)}"'.replace("\r", "&#13;") for name, value in dict(chosen).items()
        )
    )

    def elements(content):
        return st.lists(st.builds("<{0}{1}>{2}</{0}>".format, names, written, content) | TEXT, max_size=4).map("".join)

    return elements(elements(elements(TEXT)))


TEXT = st.sampled_from(["", " WORD ", "WORD &lt;script> &amp;amp; "])
DOCUMENTS = st.builds(
    dml, bodies("dml", DML_ATTRIBUTES), st.sampled_from([NAMESPACES, NAMESPACES + 'prefix="" xml:id="a"'])
)
REPORT = f'<report xmlns="http://cesnet.cz/ns/techrep/base/2.0" xmlns:ex="urn:ex" {NAMESPACES}><body>'
DOCUMENTS |= bodies("techrep", TECHREP_ATTRIBUTES).map(lambda body: f"{REPORT}{body}</body></report>")


def by_pyrdfa(html, base):
    options = Options(embedded_rdf=False, vocab_cache=False)
    processor = pyRdfa(options, base=base, media_type=MediaTypes.html)
    return processor.graph_from_DOM(html5lib.parse(str(html), treebuilder="dom"), rdflib.Graph())


def assert_same_graph(page, enriched, base):
    assert graph_of(dml_rdf.extract(data=str(page), base=base)) == graph_of(enriched)
    assert isomorphic(by_pyrdfa(page, base), rdflib.Graph().parse(data=enriched.serialize("ntriples"), format="nt"))


@settings(max_examples=120, deadline=None)
@given(DOCUMENTS, st.sampled_from([BASE, "file:///home/ada/books/a.dml"]))
def test_the_page_has_the_enriched_graph_all_the_text_and_no_script(markup, base):
    numbers = count()
    markup = re.sub("WORD", lambda _: f"w{next(numbers)}w", markup)
    page = dml_rdf.render(data=markup, base=base)
    assert_same_graph(page, dml_rdf.extract(data=markup, base=base, enrich=True), base)
    body = html5lib.parse(str(page), namespaceHTMLElements=False).find("body")
    assert set(re.findall(r"w\d+w", "".join(body.itertext()))) == set(re.findall(r"w\d+w", markup))
    for element in body.iter():
        assert (
            element.tag not in ("script", "style", "iframe", "object", "template") and "onclick" not in element.attrib
        )
        assert not any(element.get(name, "").startswith("javascript:") for name in ("href", "src", "cite"))


@pytest.mark.parametrize(
    "path",
    [EXAMPLES / "library" / "harbour" / "book.dml", EXAMPLES / "library" / "reports" / "river-gauges.ctr"]
    + ([Path(REAL, "dml", "specification", "dml-1.0.xml"), Path(REAL, "techrep1", "sample.xml")] if REAL else []),
    ids=lambda path: path.name,
)
def test_real_documents_keep_their_graphs(path):
    options = {"base": BASE, "include_root": path.parent.parent}
    assert_same_graph(dml_rdf.render(path, **options), dml_rdf.extract(path, enrich=True, **options), BASE)


def test_a_page_names_no_path_of_its_author_and_describes_itself_wherever_it_is():
    path = EXAMPLES / "library" / "harbour" / "book.dml"
    page = dml_rdf.render(path)
    assert "file:" not in page
    assert_same_graph(page, dml_rdf.extract(path, enrich=True, base=BASE), BASE)
