import io
import os

import pytest
from support import BASE, DML, codes, dml, graph_of, turtle, write

import dml_rdf

KEPT = '<p property="ex:kept">k</p>'
PART = (
    f'<section {DML} xml:id="s">\n<p about="" property="ex:p">one</p>\n<p xml:id="b" property="ex:p">two</p></section>'
)


def book(tmp_path, body, files=(), **options):
    path = write(tmp_path / "book", {"main.dml": dml(body), **dict(files)})
    return dml_rdf.extract(path, **{"base": BASE, "ignore": ["section-metadata"]} | options)


def test_an_included_file_inherits_prefixes_and_language_and_keeps_its_lines(tmp_path):
    result = book(tmp_path, f'<p xml:lang="ca"><xi:include href="a%20b/é.dml"/></p>{KEPT}', {"a b/é.dml": PART})
    assert graph_of(result) == turtle('<> ex:p "one"@ca, "two"@ca ; ex:kept "k" .')
    places = [(os.path.relpath(s.source, tmp_path / "book"), s.line) for s in result.statements]
    assert places == [("a b/é.dml", 2), ("a b/é.dml", 3), ("main.dml", 1)]


def test_paths_resolve_beside_the_included_file_and_fragments_in_the_book(tmp_path):
    part = dml('<p about="#a" rel="ex:p" href="x.png"/><p xml:base="y" about="#a" rel="ex:q" href=""/>')
    result = book(
        tmp_path, '<p xml:base="d/"><xi:include href="e/a.dml"/></p><xi:include href="d/e/a.dml"/>', {"d/e/a.dml": part}
    )
    assert graph_of(result) == turtle("<d/#a> ex:p <d/e/x.png> . <#a> ex:p <d/e/x.png> . <d/e/y#a> ex:q <d/e/y> .")


@pytest.mark.parametrize(
    ("pointer", "lines"),
    [
        ("b", [3]),
        ("element(/1/2)", [3]),
        ("element(s/1)", [2]),
        ("element(none) element(b)", [3]),
        ("xpointer(/*/*)", [2, 3]),
        ("xpointer(id('b'))", [3]),
        ("xmlns(d=http://purl.oclc.org/NET/dml/1.0/) xpointer(//d:p[@xml:id='b'][contains(., 'tw')])", [3]),
    ],
)
def test_pointers(tmp_path, pointer, lines):
    part = PART.replace("<section", '<section xml:lang="en"')
    result = book(tmp_path, f'<xi:include href="a.dml" xpointer="{pointer}"/>', {"a.dml": part})
    assert [(s.line, s.object.language) for s in result.statements] == [(line, "en") for line in lines]


def test_a_file_may_point_into_itself(tmp_path):
    result = book(tmp_path, '<p xml:id="a" property="ex:p">x</p><p about="b"><xi:include xpointer="a"/></p>')
    assert graph_of(result) == turtle('<> ex:p "x" . <b> ex:p "x" .')


def test_text_is_included_only_where_a_literal_needs_it(tmp_path):
    body = """<xi:include parse="text" href="/nowhere"/>
        <p property="ex:p">a <xi:include parse="text" href="t.txt" encoding="latin-1"/></p>"""
    result = book(tmp_path, body, {"t.txt": b"<\xe9\r\n"})
    assert (graph_of(result), result.problems) == (turtle('<> ex:p "a <é\\n" .'), [])


def test_a_fallback_stands_in_only_for_what_fails(tmp_path):
    body = """<xi:include href="none.dml"><xi:fallback><xi:include href="a.dml">
        <xi:fallback><p property="ex:no">no</p></xi:fallback></xi:include></xi:fallback></xi:include>
        <p property="ex:q"><xi:include parse="text" href="none"> <xi:fallback>f</xi:fallback> </xi:include></p>"""
    result = book(tmp_path, body, {"a.dml": PART})
    assert (graph_of(result), result.problems) == (turtle('<> ex:p "one", "two" ; ex:q "f" .'), [])


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ('href="none.dml"', "No such file"),
        ('href="main.dml"', "loop"),
        ('href="../secret.dml"', "outside the include root"),
        ('href="%2e%2e/secret.dml"', "outside the include root"),
        ('href="{folder}/secret.dml"', "outside the include root"),
        ('href="file://{folder}/secret.dml"', "outside the include root"),
        ('href="link.dml"', "outside the include root"),
        ('href="link.dml" parse="text"', "outside the include root"),
        ('href="pipe"', "not a regular file"),
        ('href="a%00"', "null"),
        ('href="http://127.0.0.1:9/a.dml"', "nothing is ever fetched"),
        ('href="a.dml#s"', "xpointer"),
        ('href="a.dml" xpointer="none"', "selects nothing"),
        ('href="a.dml" xpointer="xpointer(//[)"', "no valid XPath"),
        ('href="a.dml" xpointer="xpointer(//@about)"', "elements or text"),
        ('href="a.dml" xpointer="xpointer(//*[count(//*)])"', "simplify"),
        ('href="a.dml" parse="html"', "unknown"),
    ],
)
def test_a_failed_include_is_an_error_at_its_line_and_the_rest_is_read(tmp_path, attributes, cause):
    secret = write(tmp_path, {"secret.dml": PART, "book/a.dml": PART})
    (tmp_path / "book" / "link.dml").symlink_to(secret)
    os.mkfifo(tmp_path / "book" / "pipe")
    result = book(tmp_path, f'\n<p property="ex:kept">k<xi:include {attributes.format(folder=tmp_path)}/></p>')
    (problem,) = result.problems
    assert (problem.severity, problem.code, problem.line) == ("error", "include-failed", 2)
    assert cause in problem.message
    assert graph_of(result) == turtle('<> ex:kept "k" .')


def test_a_broken_part_gives_nothing_and_is_blamed_at_its_own_line(tmp_path):
    result = book(tmp_path, f'<xi:include href="a.dml"/>{KEPT}', {"a.dml": PART.replace("two</p>", "two")})
    (problem,) = result.problems
    assert (os.path.basename(problem.source), problem.line) == ("a.dml", 3)
    assert "<p> of line 3" in problem.message
    assert graph_of(result) == turtle('<> ex:kept "k" .')


def test_the_root_can_be_widened_and_xinclude_switched_off(tmp_path):
    write(tmp_path, {"a.dml": PART})
    body = f'<xi:include href="../a.dml"/>{KEPT}'
    assert len(book(tmp_path, body, include_root=tmp_path).statements) == 3
    assert book(tmp_path, body, xinclude=False).problems == []


def test_data_and_file_objects_include_only_from_a_given_root(tmp_path):
    write(tmp_path, {"a.dml": PART})
    content = dml(f'<xi:include href="a.dml"/>{KEPT}').encode()
    assert codes(dml_rdf.extract(data=content).problems) == ["include-failed"]
    assert codes(dml_rdf.extract(io.BytesIO(content)).problems) == ["include-failed"]
    assert len(dml_rdf.extract(data=content, include_root=tmp_path).statements) == 3


@pytest.mark.parametrize(
    ("xpath", "texts"),
    [
        ("//p[2]", "bd"),
        ("(//p)[3]", "c"),
        ("/r/s[2]/p[1]/text()", ""),
        ("/r/s[2]/p[1]", "c"),
        ("//p[@n='x']", "acd"),
        ("//p[@n='x'][2]", "d"),
        ("//s[p='c']/p", "cd"),
        ("//s[1]/p[1] | //s[2]/p[2]", "ad"),
        ("/r/s[2]/p[2]/preceding-sibling::p[1]", "c"),
    ],
)
def test_pointers_that_share_an_index_select_what_xpath_does(tmp_path, xpath, texts):
    a, b, c, d = (f'<p n="{n}" property="ex:p">{text}</p>' for n, text in zip("xyxx", "abcd", strict=True))
    include = f'<xi:include href="a.xml" xpointer="xpointer({xpath})"/>'
    result = book(tmp_path, include * 2, {"a.xml": f"<r><s>{a}{b}</s><s>{c}{d}</s></r>"})
    assert "".join(str(s.object) for s in result.statements) == texts * 2
    assert "include-failed" not in codes(result.problems)


def test_fragid_selects_as_xpointer_does(tmp_path):
    result = book(tmp_path, '<xi:include href="a.dml" fragid="b"/>', {"a.dml": PART})
    assert graph_of(result) == turtle('<> ex:p "two" .')


@pytest.mark.parametrize(
    ("fragid", "text"),
    [("line=1,2", "two\n"), ("line=2,", "three"), ("line=,1;length=13", "one\n"), ("char=1,3", "ne"), ("two", "")],
)
def test_fragid_selects_lines_or_characters_of_a_text(tmp_path, fragid, text):
    body = f'<p property="ex:p"><xi:include parse="text" href="t.txt" fragid="{fragid}"/></p>'
    result = book(tmp_path, body, {"t.txt": "one\r\ntwo\r\nthree"})
    assert [str(s.object) for s in result.statements] == [text]
    assert codes(result.problems) == ([] if text else ["include-failed"])
