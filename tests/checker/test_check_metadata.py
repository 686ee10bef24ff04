"""`check` on the metadata of any host."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BASE, PREFIXES, codes, dml, graph_of, read, write

import dml_rdf

TITLE = "<title>T</title>"
OTHER = f'<section xml:id="other">{TITLE}</section>'


def book(body, attributes=""):
    return dml(TITLE + body, attributes)


def section(body):
    return book(f'{OTHER}<section xml:id="own">{TITLE}{body}</section>', 'xml:id="book"')


def page(body):
    return f"<!DOCTYPE html><title>T</title>{body}"


def typed(text, datatype):
    return book(f'\n<p property="ex:p" datatype="{datatype}">{text}</p>')


def check(markup, **options):
    return dml_rdf.check(data=markup, base=BASE, **options)


CORRECT = [
    book('<p property="rdf:_12 ex:anything" datatype="dct:ISO639-2">eng</p>'),
    book('<p xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:pml="http://purl.oclc.org/NET/pml/1.0/"/>'),
    book('<p xmlns:deo="http://purl.org/spar/deo/" typeof="deo:Caption _:a"/>'),
    book('<p about="#me" typeof="foaf:Person"/><p rel="dct:creator" href="#me"/>'),
    book('<p rel="dct:creator" resource="#me"><span property="foaf:name">A</span></p>'),
    book('<p href="#caf%C3%A9"/><p xml:id="café" href="other.dml#far"/><p href="#element(/1/2)"/>'),
    book('<metadata><list><item property="dct:subject"><list><item>a</item></list></item></list></metadata>'),
    book('<p property="dct:title" datatype="">a <em>b</em></p><object rel="foaf:depiction" src="a"/>'),
    book('<p property="dct:source" href="a"/>', 'prefix="a: urn:a"'),
    book('<metadata about="#other"><p property="dct:title">T</p></metadata>' + OTHER),
    section('<metadata about="#own"><p rel="dct:requires"><span about="#other"/></p></metadata>'),
    section('<metadata about="#book"/><p about="#other" property="dct:title">T</p>'),
    page('<a href="#top"></a><a href="#"></a><a href="#/route"></a><a href="#a" name="a"></a><a name="a"></a>'),
    page('<p about="#me" property="foaf:name" id="item1">A</p><link rel="foaf:maker" href="#item2">'),
    page('<p vocab="https://schema.org/" typeof="SpaceElevator Name"><a rel="next" property="tether" href="a"></a>'),
    page('<p vocab="http://xmlns.com/foaf/0.1/"><a rel="nofollow stylesheet" href="a"></a>'),
    page('<p property="dc:title">a <b>b</b></p><time property="dc:date">soon</time>'),
    *(typed(text, "xsd:" + name) for text, name in [("007", "int"), ("+INF", "double"), ("9" * 40, "integer")]),
    *(typed(text, "xsd:" + name) for text, name in [("2024-02-29Z", "date"), ("P1Y", "yearMonthDuration")]),
]

FAULTY = [
    (book('\n<p property="skos:note"/>\n<p property="skos:x"/>'), "undeclared-prefix", PREFIXES["skos"]),
    (book('\n<p property="dct:titel"/>\n<p property="dct:titel"/>'), "unknown-term", '"dct:title"'),
    (book('\n<p property="dct:version"/>'), "unknown-term", '"dct:hasVersion"'),
    (book('\n<p rel="foaf:knws">\n<span about="a"/></p>'), "unknown-term", '"foaf:knows"'),
    (book('\n<p typeof="foaf:person"/>'), "unknown-term", '"foaf:Person"'),
    (typed("1", "xsd:interger"), "unknown-term", '"xsd:integer"'),
    (page('\n<p vocab="https://schema.org/" property="nmae">'), "unknown-term", '"name"'),
    (page('\n<p typeof="schema:book">'), "unknown-term", '"schema:Book"'),
    (page('\n<p property="http://purl.org/spar/cito/cite">'), "unknown-term", "cito/cites"),
    (page('\n<p property="cc:licence">'), "unknown-term", '"cc:license"'),
    (book('\n<p xmlns:d="http://purl.org/dc/terms" property="d:title"/>'), "near-miss-namespace", "terms/"),
    (book('\n<p xmlns:foaf="http://xmlns.com/foaf/1.0/"/>'), "near-miss-namespace", "foaf/0.1/"),
    (page('\n<p prefix="dc: https://purl.org/dc/terms/" property="dc:title">'), "near-miss-namespace", "http://purl"),
    (page('\n<p vocab="http://schema.org" typeof="Book">'), "near-miss-namespace", "schema.org/"),
    ('\n<dml xmlns="http://purl.oclc.org/NET/dml/1.1/"/>', "near-miss-namespace", "dml/1.0/"),
    (
        book('\n<p xmlns:xs="http://www.w3.org/2001/XMLSchema" property="ex:p" datatype="xs:date"/>'),
        "near-miss-namespace",
        "XMLSchema#",
    ),
    (typed("2023-02-29", "xsd:date"), "ill-typed-literal", "2009-01-31"),
    (typed("yes", "xsd:boolean"), "ill-typed-literal", '"true"'),
    (typed("300", "xsd:byte"), "ill-typed-literal", "xsd:byte"),
    (typed("1,5", "xsd:decimal"), "ill-typed-literal", "xsd:decimal"),
    (typed("", "xsd:integer"), "ill-typed-literal", "xsd:integer"),
    (typed(" 1 ", "xsd:integer"), "ill-typed-literal", "white space"),
    (typed("2009-01-31T10:00:00", "xsd:dateTimeStamp"), "ill-typed-literal", "Z"),
    (typed("{", "rdf:JSON"), "ill-typed-literal", "rdf:JSON"),
    (book('\n<p rel="dct:creator">A</p>'), "dangling-rel", "@property"),
    (section('\n<p href="#othr"/>\n<p href="#othr"/>'), "unknown-id", '"#other"'),
    (section('\n<metadata about="#gone"><p property="dct:title"/></metadata>'), "unknown-id", "#gone"),
    (section('\n<p rel="dct:requires" resource="#gone"/>'), "unknown-id", "#gone"),
    (section('\n<p href="doc#gone"/>'), "unknown-id", "doc#gone"),
    (page('\n<a href="#gone"></a>'), "unknown-id", "#gone"),
    (page('<p id="methods">\n<p about="#mehtods" property="dc:title">'), "unknown-id", '"#methods"'),
    (section('\n<p xml:id="other"/>'), "duplicate-id", "<section> at <data>:1"),
    (page('<p id="a">\n<p id="a">'), "duplicate-id", "<p> at <data>:1"),
    (section('\n<metadata about="#other"/>'), "misplaced-metadata", 'write about="#own"'),
    (section('<metadata>\n<p about="#other" property="dct:title"/></metadata>'), "misplaced-metadata", "#own"),
    (book('\n<p property="dct:title">a\n<em>b</em></p>'), "version-difference", 'datatype=""'),
    (book('\n<p property="dct:source" href="a"/>'), "version-difference", "write @rel"),
    (book('\n<p rel="dct:creator" typeof="foaf:Person" resource="a"/>'), "version-difference", "@typeof"),
    (book('\n<note property="ex:a"><p property="ex:b"/></note>'), "version-difference", "RDFa inside"),
    (book('\n<p rel="next" href="a"/>'), "version-difference", '":next"'),
    (book('\n<p about="dct:title" property="ex:p"/>'), "needs-rdfa-1.1", "brackets"),
]


@pytest.mark.parametrize("markup", CORRECT)
def test_correct_metadata_gets_no_message(markup):
    assert check(markup) == []


@pytest.mark.parametrize(("markup", "code", "words"), FAULTY)
def test_one_fault_gives_one_message_at_its_line(markup, code, words):
    [problem] = check(markup)
    assert (problem.code, problem.line) == (code, 2)
    assert words in problem.message


ATTRIBUTES = [
    'about="a"', 'property="ex:p"', 'rel="ex:r"', 'rev="ex:v"', 'typeof="ex:T"',
    'resource="b"', 'href="c"', 'src="d"', 'content="e"', 'datatype=""',
]  # fmt: skip


@given(st.sets(st.sampled_from(ATTRIBUTES)), st.sampled_from(["text", "<em>text</em>", '<em property="ex:q">a</em>']))
def test_a_version_difference_is_reported_exactly_when_the_graphs_differ(attributes, content):
    markup = book(f"<ex:any {' '.join(sorted(attributes))}>{content}</ex:any>")
    differs = graph_of(read(markup, rdfa="1.0")) != graph_of(read(markup, rdfa="1.1"))
    assert ("version-difference" in codes(check(markup))) == differs


def test_a_lone_section_may_inherit_its_prefixes():
    markup = dml(f'{TITLE}<p property="skos:note"/><p property="skos:example"/>', root="section")
    assert [(problem.severity, problem.code) for problem in check(markup)] == [("info", "undeclared-prefix")]


@pytest.mark.parametrize("iri", [PREFIXES["ex"], PREFIXES["ex"].rstrip("#")])
def test_a_vocabulary_of_ones_own_is_consulted(tmp_path, iri):
    path = write(tmp_path, {"own.ttl": f"<{PREFIXES['ex']}colour> a <{PREFIXES['rdf']}Property> ."})
    [problem] = check(book('<p property="ex:colour ex:color"/>'), vocabularies={iri: path})
    assert problem.message.startswith('"ex:color" is no term') and '"ex:colour"' in problem.message


def test_a_vocabulary_of_ones_own_adds_to_a_bundled_one(tmp_path):
    path = write(tmp_path, {"more.ttl": f"<{PREFIXES['dct']}version> a <{PREFIXES['rdf']}Property> ."})
    assert check(book('<p property="dct:version dct:title"/>'), vocabularies={PREFIXES["dct"]: path}) == []


def test_the_real_book(real):
    problems = dml_rdf.check(real / "dml/specification/dml-1.0.xml")
    assert [(problem.source.rpartition("/")[2], problem.line, problem.code) for problem in problems] == [
        ("rev.xml", 7, "misplaced-metadata"),
        ("fdl-license.xml", 15, "unknown-term"),
        ("fdl-license.xml", 16, "version-difference"),
    ]


def test_the_real_test_cases_are_correct(real):
    assert [dml_rdf.check(path) for path in (real / "dml/testcase").iterdir()] == [[]] * 6
