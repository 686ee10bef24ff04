"""`check` against the schemas of DML and Techrep2."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree, isoschematron
from support import DML, PROJECT, codes, dml, write

import dml_rdf

SCHEMAS = PROJECT / "vocabularies" / "schemas"
TITLE = "<title>T</title>"
TABLE = '<table scope="row"><summary>S</summary>{}</table>'
ROW = "<group><cell>c</cell></group>"
FRONT = TITLE + "<authors><author>A</author></authors><abstract>a</abstract><keywords>k</keywords>"
BIBLIST = '<biblist><bibitem xml:id="b">B</bibitem></biblist>'


def book(body):
    return dml(TITLE + body)


def report(body="", front=FRONT):
    return f'<report xmlns="http://cesnet.cz/ns/techrep/base/2.0" xmlns:ex="urn:ex">{front}<body>{body}</body></report>'


def found(markup, **options):
    return [(problem.code, problem.line) for problem in dml_rdf.check(data=markup, **options)]


CORRECT = [
    book(""),
    book(f'<section role="abstract">{TITLE}<section>{TITLE}</section><p>after</p></section>'),
    book('<p>a <quote>b</quote> <quote citation="x">c <abbr content="e">d</abbr></quote></p>'),
    book("<quote><title>t</title><p>a</p><citation>c</citation></quote>"),
    book("<list><title>t</title><item><title>a</title><title>b</title><p>c</p></item><item>d</item></list>"),
    book(TABLE.format('<group role="header"><title>h</title></group><group><cell/><title/></group>')),
    book('<metadata xml:id="m"><span>a</span></metadata><p>a<metadata><p>b</p></metadata></p>'),
    book('<figure><object src="a.png" width="0.5em" height="30%"><p>alt</p></object></figure>'),
    book('<ex:a b="c">text<p ex:d="e" xml:lang="">f</p></ex:a><list><ex:g/><item/><ex:h/></list>'),
    dml(TITLE + '<p rel="dct:source" inlist="" href="a"/>', 'prefix="a: urn:a" vocab="urn:b"'),
    dml(TITLE + '<p href="#elsewhere-in-the-book"/>', root="section"),
    dml("just text", root="note"),
    report(),
    report("<p>a<ol labels='roman'><li>b</li></ol></p><h1>A</h1><h2>B</h2><h3>C</h3><p/><p/><h1 xml:lang='de'/>"),
    report(f'<p><cite bibref="b"/><xref linkend="x"/></p>{BIBLIST}<appendix xml:id="x">A</appendix><h2>B</h2>'),
    report(f"<appendix>A</appendix><p/>{BIBLIST}"),
    report('<biblist><bibitem xml:id="b"><p>hybrid</p></bibitem></biblist>'),
    report('<tabular colspec="lcr"><tr><th colspan="2"/><td/></tr><tr><td/><td/><td><p/></td></tr></tabular>'),
    report("<figure><caption>c</caption><ex:drawing/></figure><dl><dt/><dt/><dd/></dl>"),
    report(
        front=f'{TITLE}<authors><author affil="a b">A</author><email>a@example.org</email>'
        '<affiliation xml:id="a">X</affiliation><affiliation xml:id="b">Y</affiliation></authors>'
        "<date>15.2.2010</date><keywords>k</keywords><abstract><p>a</p></abstract>"
    ),
]

# The fault is on line 2, and the message holds the given words.
FAULTY = [
    (book("\n<section>\n<p/></section>"), "missing-element", "<section> lacks <title>"),
    (book("<section><p/>\n<title/></section>"), "misplaced-element", "move it before <p>"),
    (book("<section>\n<titel/><p/></section>"), "unknown-element", "did you mean <title>?"),
    (book("<list><item/>\n<p/></list>"), "misplaced-element", "only <item> may stand here"),
    (book("<p>a\n<list><item/></list></p>"), "misplaced-element", "text, <abbr>, <em>"),
    (book("<list><item>a\n<p/>\n<p/></item></list>"), "misplaced-element", "after text"),
    (book(f"\n<section>{TITLE} loose words</section>"), "misplaced-text", '"loose words"'),
    (book(f"<section>{TITLE}</section>\n<p/>\n<p/>"), "misplaced-element", "only <section> may stand here"),
    (book("\n<list/>"), "missing-element", "<list> lacks <item>"),
    (book(f'\n<table scope="row">\n{ROW}</table>'), "missing-element", "lacks <summary>"),
    (book(f"\n<table><summary/>{ROW}</table>"), "missing-attribute", '"row" or "column"'),
    (book(f'\n<table scop="row"><summary/>{ROW}</table>'), "unknown-attribute", "did you mean @scope?"),
    (book('\n<p id="a" href="#a"/>'), "unknown-attribute", "did you mean @xml:id?"),
    (book("\n<object/>"), "missing-attribute", "@src"),
    (book('\n<object src="a" width="wide"/>'), "invalid-value", "a number and a unit"),
    (book('\n<note\nrole="hint"/>'), "invalid-value", '"tip", "warning", "sidebar" or "footnote"'),
    (book('\n<p xml:id="1a"/>'), "invalid-value", "starts with a letter"),
    (book('\n<p xml:lang="en_US"/>'), "invalid-language", "en-US"),
    (book('<p>\n<abbr content="a" about="b">c</abbr></p>'), "broken-rule", "both @content and @about"),
    (book(TABLE.format(ROW + '\n<group role="header"><title/></group>')), "broken-rule", "first <group>"),
    (book(TABLE.format('<group>\n<group role="footer"><cell/></group></group>')), "broken-rule", "directly in"),
    (book('\n<quote citation="a"><p/></quote>'), "broken-rule", "<citation> element"),
    (book("<p>a <quote>\n<p/></quote></p>"), "misplaced-element", "running text"),
    (book('<list><item>a <object src="a">\n<p/></object></item></list>'), "misplaced-element", "running text"),
    (book('\n<object src="a">alt</object>'), "broken-rule", "wrap its alternative text"),
    (book("<ex:a>\n<para/></ex:a>"), "unknown-element", "DML has no <para>"),
    (book(f'\n<section role="license">{TITLE}</section>'), "draft-markup", 'role="appendix"'),
    (book('\n<note role="aside"/>'), "draft-markup", 'role="sidebar"'),
    (book("<metadata>\n<sup/></metadata>"), "draft-markup", "wrap it in <span>"),
    (f'\n<dml xmlns="http://purl.oclc.org/NET/dml/1.0">\n{TITLE}</dml>', "draft-markup", 'dml/1.0/"'),
    (f"\n<p {DML}/>", "misplaced-element", "<dml>, <note> or <section>"),
    ("\n" + report(front=FRONT.replace("<keywords>k</keywords>", "")), "missing-element", "lacks <keywords>"),
    ("\n" + report(front=FRONT.replace(TITLE, "")), "missing-element", "lacks <title>"),
    (report(front=FRONT + "\n<author>B</author>"), "misplaced-element", "only <body>"),
    (report("<h1/>\n<h3/><p/>\n<h3/>"), "missing-element", "needs <h2> before it"),
    (report("\n<h2/><p/><h1/>"), "missing-element", "needs <h1> before it"),
    (report(f"{BIBLIST}\n<h1/>\n<p/>"), "misplaced-element", "only <appendix>"),
    (report("\n<figure>\n<p/></figure>"), "missing-element", "lacks <caption>"),
    (report('<p><a href="a">\n<a href="b"/></a></p>'), "misplaced-element", "<a> may not stand in <a>"),
    (report('<tabular colspec="ll"><tr><td/><td/></tr>\n<tr><td/></tr></tabular>'), "broken-rule", "1 of the 2"),
    (report('<tabular colspec="ll">\n<tr><td/></tr>\n<tr><td/></tr></tabular>'), "broken-rule", "no row"),
    (report('\n<tabular colspec="l|l"><tr><td/></tr></tabular>'), "invalid-value", "one letter for each column"),
    (report('<p>\n<ul compact="true"><li/></ul></p>'), "broken-rule", "always compact"),
    (report('<ul compact="true"><li>\n<p/></li></ul>'), "misplaced-element", "compact list"),
    (report('<h1 xml:id="intro"/><p>\n<xref linkend="intor"/></p>'), "dangling-reference", 'mean "intro"?'),
    (report('<p>\n<cite bibref="none"/></p>'), "dangling-reference", "its bibitem"),
    (report('<h1 xml:id="a"/><p>\n<cite bibref="a"/></p>'), "dangling-reference", "must name a <bibitem>"),
    (report(front=FRONT.replace("<author>", '\n<author affil="x">')), "dangling-reference", "its affiliation"),
]


@pytest.mark.parametrize("markup", CORRECT)
def test_a_correct_document_gets_no_message(markup):
    assert dml_rdf.check(data=markup) == []


@pytest.mark.parametrize(("markup", "code", "words"), FAULTY)
def test_one_fault_gives_one_message_at_its_line(markup, code, words):
    [problem] = dml_rdf.check(data=markup)
    assert (problem.code, problem.line) == (code, 2)
    assert words in problem.message


def is_valid_as_a_whole(markup, host):
    document = etree.fromstring(markup, etree.XMLParser(collect_ids=False))
    rules = isoschematron.Schematron(
        file=str(SCHEMAS / f"{host}.sch"), error_finder=isoschematron.Schematron.ASSERTS_AND_REPORTS
    )
    return etree.RelaxNG(file=str(SCHEMAS / f"{host}.rng")).validate(document) and rules.validate(document)


def test_the_schemas_give_the_same_verdicts_in_a_standard_validator():
    # They do not follow ids, nor look inside foreign elements.
    broken = [markup for markup, code, _ in FAULTY if code != "dangling-reference" and "<ex:a>" not in markup]
    for markup in CORRECT + broken:
        assert is_valid_as_a_whole(markup, "techrep" if "<report" in markup else "dml") == (markup in CORRECT), markup


def test_a_foreign_element_may_stand_anywhere():
    for markup in CORRECT:
        for tag in list(re.finditer(">", markup))[:-1]:
            assert found(f"{markup[: tag.end()]}<ex:z/>{markup[tag.end() :]}") == []


CHILDREN = [TITLE, "<p/>", "<em/>", "<summary/>", "<cell/>", "<item/>", "<citation/>", "<ex:a/>", ROW]
DML_GRAMMAR = etree.RelaxNG(file=str(SCHEMAS / "dml.rng"))


@given(
    st.sampled_from(["<list>{}</list>", "<note>{}</note>", "<quote>{}</quote>", '<table scope="row">{}</table>']),
    st.lists(st.sampled_from(CHILDREN), max_size=4),
)
def test_a_fault_is_named_exactly_when_the_grammar_rejects_the_document(parent, children):
    markup = book(parent.format("".join(children)))
    assert (found(markup) == []) == DML_GRAMMAR.validate(etree.fromstring(markup))


def test_all_problems_come_by_file_and_then_by_line(tmp_path):
    main = write(
        tmp_path,
        {
            "z.dml": book('\n<p href="#none"/>\n<xi:include href="a.xml"/>\n<section/>'),
            "a.xml": '<section>\n<p dir="up"/>\n<item/>\n</section>',
        },
    )
    assert [(p.source[-5:], p.line, p.code) for p in dml_rdf.check(main)] == [
        ("z.dml", 2, "unknown-id"),
        ("z.dml", 4, "missing-element"),
        ("a.xml", 1, "missing-element"),
        ("a.xml", 2, "invalid-value"),
        ("a.xml", 3, "misplaced-element"),
    ]


def test_what_an_unread_include_may_hold_is_not_missed(tmp_path):
    main = write(tmp_path, {"a.dml": book('<section><xi:include href="gone.xml"/></section>')})
    assert codes(dml_rdf.check(main)) == ["include-failed"]
    assert dml_rdf.check(main, ignore=["include-failed"]) == []
    assert dml_rdf.check(main, xinclude=False) == []


def test_a_document_without_a_namespace_is_checked_as_dml():
    assert found("<dml>\n<item/><title/></dml>") == [("missing-namespace", 1), ("misplaced-element", 2)]
    assert found('<list>\n<p property="dct:title"/><item/></list>', host="dml") == [("misplaced-element", 2)]


def test_only_the_islands_of_a_foreign_root_are_checked():
    markup = f'<sheet><list property="a:b"/><note {DML}>\n<item/><p href="#a"/></note></sheet>'
    assert found(markup, host="dml") == [("misplaced-element", 2)]


def test_depth_and_breadth_are_no_obstacle():
    assert found(book("<p>" + "<em>" * 1990 + "\n<p/>" + "</em>" * 1990 + "</p>")) == [("misplaced-element", 2)]
    assert found(book("<p/><note/>" * 35_000 + "\n" * 70_000 + "<item/>")) == [("misplaced-element", 70_001)]


@pytest.mark.parametrize(
    ("name", "is_valid"), [("preț", True), ("ሰላም", True), ("ț ț", False), ("·ț", False), ("a÷", False)]
)
def test_names_are_those_of_the_fifth_edition(name, is_valid):
    assert found(book(f'<p xml:id="{name}" status="ș">x</p>')) == ([] if is_valid else [("invalid-value", 1)])


def test_a_report_without_a_namespace_is_techrep_only_in_a_ctr_file(tmp_path):
    named = report("<para/>")
    markup = named.replace(' xmlns="http://cesnet.cz/ns/techrep/base/2.0"', "")
    path = write(tmp_path, {"r.ctr": markup, "r.xml": markup})
    assert codes(dml_rdf.check(path)) == ["missing-namespace", *codes(dml_rdf.check(data=named))]
    assert "unknown-element" in codes(dml_rdf.check(path))
    assert "T" in [str(statement.object) for statement in dml_rdf.extract(path).statements]
    assert list(dml_rdf.check(tmp_path / "r.xml")) == []
