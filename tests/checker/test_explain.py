"""`explain`: which element made each statement, and why."""

import io
import json
import os
import pickle
import sys
from pathlib import Path

import pytest
from support import BASE, EXAMPLES, PROJECT, codes, dml, read, run, write

import dml_rdf

sys.path.append(str(PROJECT / "tests" / "rdfa"))
import w3c_suite

SUITE = os.environ.get("RDFA_TEST_SUITE")
REAL = os.environ.get("DML_RDF_REAL_DOCUMENTS")


def page(body, attributes='vocab="http://schema.org/"'):
    """A page whose body starts on line 2."""
    return f"<!doctype html><html><head><title>T</title></head><body {attributes}>\n{body}</body></html>"


def book(body):
    return dml(f"<title>T</title>\n{body}")


def assert_holds_each_statement_once(result):
    explained = [line for element in result.explain() for line in element["statements"]]
    assert sorted(explained) == sorted(result.serialize("ntriples").split("\n")[:-1])


@pytest.mark.skipif(not SUITE, reason="set RDFA_TEST_SUITE")
def test_the_elements_of_the_w3c_suite_hold_the_statements_of_extract():
    cases = [case for case in w3c_suite.cases(Path(SUITE).resolve()) if case.graph == "output"]
    assert len(cases) > 1400
    for case in cases:
        result = dml_rdf.extract(case.path, base=case.iri, **case.options)
        assert_holds_each_statement_once(result)
        if not (case.options["role"] or "expand" in case.options):  # so each statement has an element of its own
            assert "first described" not in repr(result.explain()), case.name


@pytest.mark.parametrize("options", [{}, {"rdfa": "1.1"}, {"full": True}], ids=str)
def test_so_do_the_examples(options):
    results = list(dml_rdf.extract_all(EXAMPLES / "library", jobs=1, **options))
    assert len(results) > 5
    for result in results:
        assert_holds_each_statement_once(result)


def test_an_element_has_its_subject_and_the_line_that_set_it():
    markup = page('<div about="#a" rel="author">\n<p about="#b">\n<b property="name">B</b></p></div>', 'vocab="urn:v:"')
    assert read(markup).explain(line=4) == [
        {
            "path": "<data>",
            "line": 4,
            "element": "b",
            "subject": f"{BASE}#b",
            "subject_line": 3,
            "statements": [f'<{BASE}#b> <urn:v:name> "B" .'],
            "notes": [],
        }
    ]
    assert read(markup).explain(line=3)[0]["statements"] == [f"<{BASE}#a> <urn:v:author> <{BASE}#b> ."]


def test_elements_of_one_line_keep_their_own_statements():
    items = '<i property="a" inlist>1</i><b property="a" inlist>2</b><u property="b">3</u><s property="b">3</s>'
    found = {one["element"]: one["statements"] for one in read(page(items)).explain(line=2)}
    assert {tag: len(statements) for tag, statements in found.items()} == {"i": 3, "b": 2, "u": 1, "s": 1}
    assert '"1"' in found["i"][1] and '"2"' in found["b"][0]


def test_an_included_element_has_its_own_file_and_line(tmp_path):
    main = dml('\n<section about="#s"><xi:include href="part.xml"/></section>')
    path = write(tmp_path, {"book.dml": main, "part.xml": dml("\n\nText", 'property="dct:title"', "p")})
    explanation = dml_rdf.extract(path).explain()
    assert [(Path(one["path"]).name, one["line"], one["subject_line"]) for one in explanation] == [
        ("book.dml", 2, 2),
        ("part.xml", 1, 2),
    ]
    assert "book.dml:2" in repr(explanation).rpartition("subject")[2]


def test_a_value_that_enrichment_changes_stays_with_its_element():
    (one, *_) = read(book('<p property="dct:publisher">Estuary Press</p>'), enrich=True).explain(line=2)
    assert one["subject"] == BASE and f"<{BASE}> <http://purl.org/dc/terms/publisher> _:" in one["statements"][0]


def test_other_syntaxes_have_their_lines():
    script = '<script type="application/ld+json">{"@id": "urn:a",\n"urn:p": "x"}</script>'
    result = read(page(f'{script}\n<p itemscope>\n<b itemprop="urn:q">y</b>', ""), embedded=True, microdata=True)
    assert [(one["element"], one["line"]) for one in result.explain()] == [("script", 3), ("b", 5)]
    assert '<data>:3: "urn:p": "x"}' in repr(result.explain())
    assert_holds_each_statement_once(result)


# The markup; the element; its note's cause and cure; and the code by which `check` warns of it in a page.
SURPRISES = [
    (book('<p><span about="#x" content="A">A</span></p>'), "span", "@content is ignored", "add @property", None),
    (book('<p><span href="a" property="dct:creator">A</span></p>'), "span", "@href is the subject", "write rel=", None),
    (book('<p property="ex:a">By <em property="ex:b">A</em></p>'), "em", "XML literal", 'datatype=""', None),
    (book('<p rel="creator" href="a"/><p><em rel="creator" href="a"/></p>'), "em", "no known term", "prefix", None),
    (book('<p rel="ex:a" typeof="ex:B"><em property="ex:c"/></p>'), "p", "new subject", "move @typeof", None),
    (book('<p typeof="ex:B" property="ex:a">A</p>'), "p", "new subject", 'rel="ex:a"', None),
    (book('<p proprety="dct:creator">A</p>'), "p", "@proprety is no RDFa", "@property?", None),
    (book('<p rel="dct:creator">A</p>'), "p", "nothing completes", "use @property", None),
    (book('<p property="dct:creater">A</p>'), "p", "no term of", "dct:creator", None),
    (page('<a property="name" href="e">E</a>'), "a", "address in @href", "around the link", "link-as-value"),
    (page('<a property="url" href="e">E</a>'), "a", "address in @href", "around the link", ""),
    (page('<p typeof="Book"><a href="e"><b property="name">E'), "b", "a link sets", "outside", "link-as-subject"),
    (page('<p typeof="Book"><a rel=nofollow href=e><b property=name>'), "b", "a link sets", "put", "link-as-subject"),
    (page('<a href="e"><b property="name">E</b></a>'), "b", "not the document", "outside the link", ""),
    (page('<a href="e" property="name" content="E"></a>'), "a", "@href is the subject", "@about", ""),
    (page('<p typeof="Book"><div property="name">E</div></p>'), "div", "closed", "write <div>", "closed-early"),
    (page('<p><q typeof="Book"><ul><li property="name">E</ul></q></p>'), "q", "<ul>", "write <div>", "closed-early"),
    (page('<p typeof="Book"><h2 property="name">E</h2>'), "p", "cannot hold", "write <div>", "closed-early"),
    (page('<p property="text">A<ul><li>b</ul></p>'), "p", "cannot hold", "write <div>", "closed-early"),
    (page('<span typeof="Book"/><b property="name">E</b>'), "span", "stays open", "</span>", "unclosed-element"),
    (page('<table><tr typeof="Book"><meta property="name" content="E"><td>'), "meta", "moves", "<td>", "moved-out"),
    (page('<table typeof="Book"><i><b property="name">E</b></i><tr>'), "b", "before the table", "<td>", "moved-out"),
    (page('<b property="name, headline">E</b>'), "b", "no valid term", "only spaces", "unresolved-term"),
    (page('<a rel="author" property="url" href="a">A</a>'), "a", '"author" is ignored', "give it a prefix", ""),
    (page('<a rel="nofollow" href="a">A</a>'), "a", "under @vocab", 'vocab=""', ""),
    (page('<a rel="creator" href="a">A</a>', ""), "a", "no known term", "set @vocab", ""),
    (page('<template><b property="name">E</b></template>'), "b", "<template>", "move it out", ""),
    (page('<b proprety="name">E</b>'), "b", "is no RDFa attribute", "@property?", "misspelt-attribute"),
    (page('<b type-of="Book">E</b>'), "b", "is no RDFa attribute", "@typeof?", "misspelt-attribute"),
    (page('<meta property="name" contnet="E">'), "meta", "is no RDFa attribute", "@content?", "misspelt-attribute"),
]


@pytest.mark.parametrize(("markup", "element", "cause", "cure", "code"), SURPRISES, ids=range(len(SURPRISES)))
def test_a_surprise_has_its_cause_and_cure(markup, element, cause, cure, code):
    explanation = read(markup).explain()
    (note,) = [note for one in explanation if one["element"] == element for note in one["notes"] if cause in note]
    assert cure in note and note in repr(explanation)
    if code is not None:
        assert codes(dml_rdf.check(data=markup)) == [code] * bool(code)


@pytest.mark.parametrize(
    "markup",
    [
        page('<p typeof="Book"><b property="name">A</b><p typeof="Book"><b property="name">B</b><div property="text">'),
        page('<p typeof="Book"><a property="url" href="e"><b property="name">E</b></a></p>'),
        page('<p typeof="Book"><a rel="author" href="a"><b property="name">A</b></a></p>'),
        page('<p about="" typeof="Book" rel="author"><a href="a"><b property="name">A</b></a></p>'),
        page('<p typeof="Book"><span property="name" content="E"/><b property="text" data-type="a" :content="b">c</b>'),
        page('<p about="/e" typeof="Book"><a href="https://example.org/e"><b property="name">E</b></a></p>'),
        page('<b property="name">A</b><table><tr typeof="Book"><td><meta property="name" content="E"></table>'),
        '<project><item Property="a" Resource="b" dataType="c"/></project>',
    ],
    ids=range(8),
)
def test_check_is_quiet_on_markup_that_only_resembles_a_mistake(markup):
    assert dml_rdf.check(data=markup) == []


@pytest.mark.skipif(not REAL, reason="set DML_RDF_REAL_DOCUMENTS")
def test_check_finds_no_clear_mistake_in_the_real_pages():
    mistakes = {
        "closed-early",
        "link-as-subject",
        "link-as-value",
        "misspelt-attribute",
        "moved-out",
        "unclosed-element",
    }
    pages = [path for path in Path(REAL, "pages").iterdir() if path.suffix not in (".nt", ".md")]
    assert pages and not [problem for path in pages for problem in dml_rdf.check(path) if problem.code in mistakes]


def test_a_documents_text_stays_text():
    explanation = read(page('<b property="name" title="<img>" content="<script>\x1b[2J">&lt;img></b>')).explain()
    html = explanation._repr_html_()
    assert "&lt;script&gt;" in html and "<script" not in html and "<img" not in html
    assert "\x1b" not in html + repr(explanation)


def test_a_document_that_cannot_be_read_again_is_refused(tmp_path):
    path = write(tmp_path, {"a.html": page('<b property="name">E</b>')})
    result = dml_rdf.extract(path)
    for other in (pickle.loads(pickle.dumps(result)), dml_rdf.extract(io.BytesIO(path.read_bytes()), base=BASE)):
        with pytest.raises(ValueError, match="from its path"):
            other.explain()
    path.write_text(page('<b property="name">F</b>'))
    with pytest.raises(dml_rdf.Error, match="has changed"):
        result.explain()


def test_the_command_prints_text_or_json_and_fails_as_extract_does(tmp_path):
    markup = page('<b\nproperty="nope:name">E</b>')
    path = write(tmp_path, {"a.html": markup, "broken.dml": "<dml><p></dml>"})
    done = run("explain", "-", "--line", "3", input=markup)
    assert (done.returncode, done.stderr) == (0, "")
    assert "no element with RDFa begins on line 3" in done.stdout and "pass --prefix nope=" in done.stdout
    done = run("explain", path, "-f", "json", "--strict")
    assert done.returncode == 1
    assert [(one["element"], len(one["statements"])) for one in json.loads(done.stdout)] == [("body", 1), ("b", 1)]
    done = run("explain", tmp_path / "broken.dml")
    assert (done.returncode, done.stdout) == (1, "") and "broken.dml:1: error" in done.stderr
