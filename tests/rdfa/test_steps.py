"""The processing steps of RDFa Core 1.1, 7.5, and where RDFa 1.0 differs."""

import pytest
from support import DECLARATIONS, codes, dml, graph_of, read, turtle

BOTH = {
    "about sets the subject": ('<p about="#a" property="ex:p">x</p>', '<#a> ex:p "x" .'),
    "the document is the default subject": ('<p property="ex:p ex:q">x</p>', '<> ex:p "x" ; ex:q "x" .'),
    "content wins over text": ('<p property="ex:p" content="c">x</p>', '<> ex:p "c" .'),
    "a datatype drops the language": (
        '<p xml:lang="en" property="ex:p" datatype="xsd:integer">007</p>',
        '<> ex:p "007"^^xsd:integer .',
    ),
    "an empty datatype gives text": ('<p property="ex:p" datatype="">a<b>b</b></p>', '<> ex:p "ab" .'),
    "languages nest and can be reset": (
        '<p xml:lang="en"><a property="ex:p">x</a><a xml:lang="" property="ex:p">y</a><a property="ex:p">z</a></p>',
        '<> ex:p "x"@en, "y", "z"@en .',
    ),
    "rel and rev": ('<p rel="ex:p" rev="ex:q" href="x"/>', "<> ex:p <x> . <x> ex:q <> ."),
    "resource wins over href": ('<p rel="ex:p" resource="r" href="h"/>', "<> ex:p <r> ."),
    "an object chains": ('<p rel="ex:p" resource="r"><a property="ex:q">x</a></p>', '<> ex:p <r> . <r> ex:q "x" .'),
    "each child subject completes a hanging rel": (
        '<p rel="ex:p" rev="ex:q"><b><a about="#a"/></b><a href="#b"/></p>',
        "<> ex:p <#a>, <#b> . <#a> ex:q <> . <#b> ex:q <> .",
    ),
    "properties under a hanging rel share a blank node": (
        '<p rel="ex:p"><a property="ex:q">1</a><a property="ex:r">2</a></p>',
        '<> ex:p [ ex:q "1" ; ex:r "2" ] .',
    ),
    "typeof makes a blank node": ('<p typeof="ex:A ex:B"><a property="ex:p">x</a></p>', '[] a ex:A, ex:B; ex:p "x" .'),
    "named blank nodes": (
        '<p about="[_:a]" rel="ex:p" resource="_:b"/><p about="_:b" rel="ex:p" resource="[_:]"/>',
        "[] ex:p [ ex:p [] ] .",
    ),
    "safe CURIEs": ('<p about="[ex:a]" rel=":next" resource="[ex:b]"/>', "ex:a xhv:next ex:b ."),
    "prefixes have a scope": (
        '<p xmlns:ex="urn:x:" property="ex:p">1</p><p property="ex:p">2</p>',
        '<> <urn:x:p> "1" ; ex:p "2" .',
    ),
    "bases nest": (
        '<p xml:base="a/"><p xml:base="b/c#d" rel="ex:p" href="e"/><p rel="ex:q" about="#f" href="../g"/></p>',
        "<> ex:p <a/b/e> . <a/#f> ex:q <g> .",
    ),
    "the license term": ('<p rel="License" href="l"/>', "<> xhv:license <l> ."),
}
ONLY_1_1 = {
    "the initial context": ('<p property="schema:name">x</p>', '<> schema:name "x" .'),
    "prefix, in any case": ('<p prefix="A: urn:a:" property="a:p A:q">x</p>', '<> <urn:a:p> "x" ; <urn:a:q> "x" .'),
    "vocab, and its reset": (
        '<p vocab="urn:v:" property="p" content="1"><a vocab="" rel="license" href="l"/></p>',
        '<> rdfa:usesVocabulary <urn:v:> ; <urn:v:p> "1" ; xhv:license <l> .',
    ),
    "a whole IRI and a bare CURIE": ('<p about="ex:a" property="urn:x:p">x</p>', 'ex:a <urn:x:p> "x" .'),
    "property takes a resource, and does not chain": (
        '<p property="ex:p" href="h"><a property="ex:q">x</a></p>',
        '<> ex:p <h> ; ex:q "x" .',
    ),
    "property with typeof chains": (
        '<p property="ex:p" typeof="ex:A"><a property="ex:q">x</a></p>',
        '<> ex:p [ a ex:A ; ex:q "x" ] .',
    ),
    "typeof beside rel types the object": ('<p rel="ex:p" typeof="ex:A" href="h"/>', "<> ex:p <h> . <h> a ex:A ."),
    "markup is text": ('<p property="ex:p">a<b property="ex:q">b</b></p>', '<> ex:p "ab" ; ex:q "b" .'),
    "src is an object": ('<p rel="ex:p" src="s"/>', "<> ex:p <s> ."),
    "lists keep the order in which elements open": (
        '<p property="ex:p" inlist="">a<b property="ex:p" inlist="">b</b></p><p rel="ex:p" inlist="" href="c"/>',
        '<> ex:p ( "ab" "b" <c> ) .',
    ),
    "a hanging list, and an empty one": (
        '<p rel="ex:p" inlist=""><a about="a"/><a about="b"/></p><p rel="ex:q" inlist=""/>',
        "<> ex:p ( <a> <b> ) ; ex:q () .",
    ),
    "each subject element has its own lists": (
        '<p about="a"><b property="ex:p" inlist="">1</b></p><p about="a"><b property="ex:p" inlist="">2</b></p>',
        '<a> ex:p ( "1" ), ( "2" ) .',
    ),
}
ONLY_1_0 = {
    "src is a subject": ('<p src="s" rel="ex:p" href="h"/>', "<s> ex:p <h> ."),
    "href is the subject of a property": ('<p property="ex:p" href="h">x</p>', '<h> ex:p "x" .'),
    "typeof beside rel types the subject": ('<p rel="ex:p" typeof="ex:A" href="h"/>', "[] a ex:A ; ex:p <h> ."),
    "the XHTML link types": ('<p rel="next" href="n"/>', "<> xhv:next <n> ."),
}


def rules(table, version):
    return [pytest.param(version, *rule, id=f"{version} {name}") for name, rule in table.items()]


@pytest.mark.parametrize(
    ("version", "markup", "expected"), rules(BOTH | ONLY_1_0, "1.0") + rules(BOTH | ONLY_1_1, "1.1")
)
def test_rule(version, markup, expected):
    result = read(f"<doc {DECLARATIONS}>{markup}</doc>", rdfa=version)
    assert (graph_of(result), result.problems) == (turtle(expected), [])


def test_in_1_0_markup_makes_an_xml_literal_that_hides_its_statements():
    markup = '<d xmlns="urn:d" xmlns:ex="urn:x:"><p property="ex:p">a&amp;<b property="ex:q">b</b><!--c--></p></d>'
    (statement,) = read(markup, rdfa="1.0").statements
    assert str(statement.object) == 'a&amp;<b property="ex:q" xmlns="urn:d" xmlns:ex="urn:x:">b</b><!--c-->'
    assert statement.object.datatype.endswith("XMLLiteral")


def test_in_dml_src_beside_rel_is_the_object():
    assert graph_of(read(dml('<object rel="ex:p" src="s"/>'))) == turtle("<> ex:p <s> .")


@pytest.mark.parametrize(
    ("markup", "version", "code", "advice", "expected"),
    [
        (
            '<p property="bibo:isbn">x</p>',
            "1.0",
            "undeclared-prefix",
            'xmlns:bibo="http://purl.org/ontology/bibo/"',
            "",
        ),
        ('<p property="my:p">x</p>', "1.1", "undeclared-prefix", "--prefix my=", '<> <my:p> "x" .'),
        ('<p about="[my:a]" property="ex:p">x</p>', "1.1", "undeclared-prefix", "dropped", '<> ex:p "x" .'),
        ('<p property="title">x</p>', "1.1", "unresolved-term", "@vocab", ""),
        ('<p xml:lang="en_US" property="ex:p">x</p>', "1.0", "invalid-language", '"en-US"', '<> ex:p "x" .'),
        ('<p rel="ex:p" href="a b%zz"/>', "1.0", "invalid-iri", "percent-encode", "<> ex:p <a%20b%25zz> ."),
        ('<p property="_:p">x</p>', "1.1", "blank-predicate", "IRI", ""),
        ('<p prefix="a:urn:a"/>', "1.1", "invalid-prefix", "space after the colon", ""),
        ('<p prefix="foaf: urn:a:"/>', "1.1", "prefix-redefined", "xmlns.com", ""),
        ('<p vocab="urn:v:"/>', "1.0", "needs-rdfa-1.1", "--rdfa 1.1", ""),
        ('<p property="ex:p" inlist="">x</p>', "1.0", "needs-rdfa-1.1", "--rdfa 1.1", '<> ex:p "x" .'),
        ('<p about="ex:a" property="ex:p">x</p>', "1.0", "needs-rdfa-1.1", "--rdfa 1.1", '<ex:a> ex:p "x" .'),
    ],
)
def test_a_bad_value_gives_one_warning_and_the_rest_is_kept(markup, version, code, advice, expected):
    result = read(dml(f'\n{markup}\n{markup}<p property="ex:kept">k</p>'), rdfa=version)
    (problem,) = result.problems
    assert (problem.severity, problem.code, problem.line) == ("warning", code, 2)
    assert advice in problem.message
    assert graph_of(result) == turtle(f'{expected} <> ex:kept "k" .')


def test_a_bad_link_that_states_nothing_is_no_problem():
    assert read(dml('<p href="a b"/><p property="ex:p">x</p>')).problems == []


def test_a_forgotten_prefix_can_be_given_and_a_code_ignored():
    markup = dml('<p property="my:p">x</p>')
    assert graph_of(read(markup, prefixes={"my": "urn:m:"})) == turtle('<> <urn:m:p> "x" .')
    assert codes(read(markup, ignore=["undeclared-prefix"]).problems) == ["no-statements"]


@pytest.mark.parametrize(
    ("markup", "options", "expected", "problems"),
    [
        (dml('<p property="ex:p" href="h">x</p>'), {}, '<h> ex:p "x" .', []),
        (dml('<p property="ex:p" href="h">x</p>', 'prefix="a: urn:a"'), {}, "<> ex:p <h> .", []),
        (dml('<p property="ex:p" href="h">x</p>').replace("1.0/", "1.0"), {}, '<h> ex:p "x" .', []),
        (f'<dml {DECLARATIONS}><p property="ex:p" href="h">x</p></dml>', {}, '<h> ex:p "x" .', ["missing-namespace"]),
        ('<metadata><p property="dct:title">x</p></metadata>', {"host": "dml"}, '<> dct:title "x" .', []),
        ('<metadata><p property="dc:title">x</p></metadata>', {}, '<> dct:title "x" .', ["dml-fragment"]),
        (dml('<section><p property="ex:p">x</p></section>'), {}, '<> ex:p "x" .', ["section-metadata"]),
        (dml('<section about="#s"><p property="ex:p">x</p></section>'), {}, '<#s> ex:p "x" .', []),
        (
            f'<sheet version="1.0" xml:lang="en" {DECLARATIONS} about="no"><a property="ex:no">no</a>'
            + dml('<p property="ex:p">x</p>', root="note")
            + "</sheet>",
            {"host": "dml"},
            '<> ex:p "x"@en .',
            [],
        ),
        (
            '<svg xmlns="http://www.w3.org/2000/svg" version="1.0" property="dc:title">x</svg>',
            {},
            '<> dct:title "x" .',
            [],
        ),
    ],
)
def test_the_root_gives_host_and_version(markup, options, expected, problems):
    result = read(markup, **options)
    assert (graph_of(result), codes(result.problems)) == (turtle(expected), problems)
