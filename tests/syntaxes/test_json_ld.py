"""JSON-LD in a page: as the specification has it, and as sites write it."""

import json

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BASE, canonical, codes, graph_of, read, turtle

import dml_rdf

SCHEMA = '"@context": "https://schema.org"'
OAR = turtle('[] schema:name "Oar" .')


def script(block):
    return f'<script type="application/ld+json">{block if isinstance(block, str) else json.dumps(block)}</script>'


def read_blocks(*blocks, **options):
    return read("<!DOCTYPE html>" + "\n".join(map(script, blocks)), **{"embedded": True} | options)


def found(result):
    return [(problem.code, problem.line) for problem in result.problems if problem.severity != "info"]


def terms(**definitions):
    return {"@context": {"@version": 1.1, "@vocab": "urn:v:", **definitions}, "@id": "urn:s"}


VALID = {
    "scalars": terms() | {"p": [1, -2.5, 1e21, 5.0, 1.5e-7, True, None, "text", []]},
    "value objects": terms(v="@value") | {"p": [{"v": "a", "@language": "de"}, {"v": 1, "@type": "t"}, {"v": None}]},
    "coercion": terms(a={"@type": "@id"}, b={"@type": "@vocab"}, c={"@type": "urn:t"}) | {"a": "x", "b": "x", "c": 1},
    "languages": terms(**{"@language": "en", "a": {"@language": None}, "b": {"@language": "fr"}})
    | {"a": "x", "b": "x", "c": "x"},
    "prefixes": terms(a="b:c/", b="urn:b:", n="urn:n", y={"@id": "urn:y", "@prefix": True})
    | {"a:x": 1, "n:x": 2, "y:x": 3},
    "base": terms(**{"@base": "http://b.example/a/", "@vocab": "#"}) | {"p": {"@id": "../c"}},
    "null context": terms() | {"p": {"@context": None, "urn:q": 1}},
    "null term": terms(p=None, q={"@id": None}) | {"p": 1, "q": 2, "r": 3},
    "blank nodes": terms() | {"p": [{"@id": "_:a", "q": {"@id": "_:a"}}, {}]},
    "lists": terms(p={"@container": "@list"}) | {"p": [1, [2, {"r": 3}], []], "q": {"@list": []}, "s": {"@set": [4]}},
    "reverse": terms(r={"@reverse": "urn:r"}) | {"r": {"@id": "urn:a"}, "@reverse": {"p": [{"@id": "urn:b", "q": 1}]}},
    "nest": terms(n="@nest") | {"n": {"p": 1}},
    "included": terms() | {"@included": [{"@id": "urn:a", "p": 1}]},
    "graph": terms() | {"@graph": [{"@id": "urn:a", "p": 1}, {"q": 2}]},
    "graph container": terms(p={"@container": "@graph"}) | {"p": {"q": 1}},
    "language map": terms(p={"@container": "@language"}) | {"p": {"en": ["a", "b"], "@none": "c"}},
    "index map": terms(p={"@container": "@index"}, q={"@container": "@index", "@index": "k"})
    | {"p": {"a": 1, "b": {"r": 2}}, "q": {"c": {"r": 3}}},
    "id map": terms(p={"@container": "@id"}) | {"p": {"urn:a": {"q": 1}}},
    "type map": terms(p={"@container": "@type"}) | {"p": {"A": {"@type": "B"}, "C": "urn:c"}},
    "json": terms(p={"@type": "@json"}) | {"p": {"b": [1, "é"], "a": None}},
    "scoped by property": terms(p={"@context": {"q": "urn:q"}}) | {"q": 1, "p": {"q": {"q": 2}}},
    "scoped by type": terms(T={"@context": {"q": "urn:q"}}) | {"@type": "T", "q": {"q": 1}},
    "scoped by nest": terms(n={"@id": "@nest", "@context": {"q": "urn:q"}}) | {"n": {"q": 1}},
    "dot segments": terms() | {"http://a.example/b/../p": {"@id": "http://a.example/./o"}},
    "reserved names": terms(**{"@a.b": "urn:a", "p": "@later"}) | {"@a.b": 1, "p": 2},
    "language alone": terms() | {"p": [{"@language": "en"}, 1]},
    "no propagation": terms(**{"@propagate": False}) | {"p": {"urn:q": 1, "@id": "urn:o"}},
}


@pytest.mark.parametrize("document", VALID.values(), ids=VALID)
def test_valid_json_ld_gives_the_graph_that_oxigraph_finds(document):
    triples = [quad.triple for quad in ox.parse(json.dumps(document), ox.RdfFormat.JSON_LD, base_iri=BASE)]
    result = read_blocks(document)
    assert triples
    assert (graph_of(result), result.problems) == (canonical(ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES)), [])


MENDED = {
    "line comment": '{%s, // a "note"\n"name": "Oar"}',
    "block comment": '{%s, "name": /* } */ "Oar"}',
    "two HTML comments": '<!-- begin -->{%s, "name": "Oar"}<!-- end -->',
    "trailing commas": '{%s, "name": ["Oar",],}',
    "missing comma": '{%s\n"name": "Oar"}',
    "semicolon": '{%s, "name": "Oar"};',
    "surplus brace": '{%s, "name": "Oar"}}',
    "surplus brace in an array": '[{%s, "name": "Oar"}}]]',
    "odd spaces": '\ufeff{\xa0%s,\u2003"name"\u200b:\u3000"Oar"}',
    "escaped CDATA": '/* <![CDATA[ */ {%s, "name": "Oar"} /* ]]&gt; */',
}


@pytest.mark.parametrize("block", MENDED.values(), ids=MENDED)
def test_a_block_with_a_common_fault_is_read_with_one_warning(block):
    result = read_blocks(block % SCHEMA)
    assert (graph_of(result), codes(result.problems)) == (OAR, ["mended-json"])


@pytest.mark.parametrize("quote", ["&quot;", "&#34;", "&#x22;"])
def test_a_block_that_is_escaped_as_html_is_read(quote):
    result = read_blocks(f'{{{SCHEMA}, "name": "Oar"}}'.replace('"', quote))
    assert (graph_of(result), codes(result.problems)) == (OAR, ["mended-json"])


@pytest.mark.parametrize(
    ("written", "text", "problems"),
    [
        (r"cut \ud83d", "cut \ufffd", ["mended-json"]),
        (r"\ud83d\ude00", "😀", []),
        (r"it\'s C:\data", r"it's C:\data", ["mended-json"]),
        ("a // b, /* c */ ,] &amp;", "a // b, /* c */ ,] &amp;", []),
        ("two\nlines", "two\nlines", []),
    ],
)
def test_mending_leaves_the_rest_of_a_string_alone(written, text, problems):
    result = read_blocks(f'{{{SCHEMA}, "name": "{written}"}}')
    assert ([str(statement.object) for statement in result.statements], codes(result.problems)) == ([text], problems)


@pytest.mark.parametrize(
    "block",
    ['{"name": "cut', '{"a": {"b": 1}}, "c": 2}', '{"name": "a "b" c"}', '{"a": [1}', '{"a":}', "{'a': 1}", "[" * 101],
)
def test_a_block_whose_meaning_is_in_doubt_costs_that_block_alone(block):
    result = read_blocks(f'{{{SCHEMA}, "name": "Oar"}}', block)
    assert (graph_of(result), found(result)) == (OAR, [("invalid-embedded", 2)])


@pytest.mark.parametrize(
    "entry",
    ['"@id": 7', '"@type": [{}]', '"image": {"@value": []}', '"about": {"@context": 1}', '"@reverse": {"a": 1}'],
)
def test_a_bad_value_costs_that_value_alone(entry):
    result = read_blocks(f'{{{SCHEMA},\n{entry},\n"name": "Oar"}}')
    assert (graph_of(result), found(result)) == (OAR, [("invalid-embedded", 2)])


def test_of_two_ids_the_keyword_wins():
    result = read_blocks(f'{{{SCHEMA}, "id": "k41", "@id": "#a", "name": "Oar"}}')
    assert (graph_of(result), found(result)) == (turtle('<#a> schema:name "Oar" .'), [("invalid-embedded", 1)])


def test_a_key_that_no_context_defines_is_dropped_with_a_warning():
    result = read_blocks('{"@context": {"name": "http://schema.org/name"}, "name": "Oar",\n"size": {"name": "x"}}')
    assert (graph_of(result), found(result)) == (OAR, [("unresolved-term", 2)])


def test_the_context_of_schema_org_has_prefixes_and_links_and_dates_stay_text():
    entries = '"dct:title": "T", "usageInfo": "/u", "datePublished": "2020-01-02", "target": ["/t", "/?q={q}"]'
    assert graph_of(read_blocks(f'{{{SCHEMA}, "id": "", {entries}}}')) == turtle(
        '<> dct:title "T"; schema:usageInfo </u>; schema:datePublished "2020-01-02"; schema:target </t>, "/?q={q}" .'
    )


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("root", ["<html>", '<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml">'])
def test_each_value_has_its_own_line(root, ending):
    block = f'\n{{{SCHEMA},\n"name": "a\nb", "keywords": [\n"x",\n"x2"],\n"author":\n{{\n"@type": "Person"}}}}'
    result = read(f"{root}\n{script(block)}</html>".replace("\n", ending), embedded=True)
    assert [statement.line for statement in result.statements] == [4, 6, 7, 9, 10]


def test_a_start_tag_may_take_several_lines():
    first, second = (script(f'{{{SCHEMA}, "name": "{name}"}}') for name in "ab")
    result = read("<html>" + first + second.replace(" type", "\ntype", 1).replace(">", "\n>", 1), embedded=True)
    assert [statement.line for statement in result.statements] == [1, 3]


def test_a_blank_node_label_holds_within_one_block():
    block = {"@id": "_:a", "urn:p": 1}
    assert graph_of(read_blocks(block, block)) == turtle("[] <urn:p> 1 . [] <urn:p> 1 .")


LARGE_CONTEXT = {"@context": {f"t{number}": "urn:t" + "x" * 2000 for number in range(200)}}


def test_a_scoped_context_serves_many_values():
    assert len(read_blocks(terms(p=LARGE_CONTEXT) | {"p": list(range(5000))}).statements) == 5000


def test_a_context_cannot_be_applied_without_end():
    with pytest.raises(dml_rdf.DocumentError, match="output limit"):
        read_blocks(terms(p=LARGE_CONTEXT) | {"q": [{"@context": {}, "p": 1}] * 5000})


def test_a_block_with_too_many_values_is_refused_before_it_is_parsed():
    """Parsing would stop at the first word, with another message."""
    result = read_blocks(f'{{{SCHEMA}, "name": "Oar"}}', "[oops" + ",1" * 2_000_000 + "]")
    assert (graph_of(result), found(result)) == (OAR, [("invalid-embedded", 2)])
    assert "more than 2,000,000 values" in result.problems[0].message


@pytest.mark.parametrize(
    ("number", "text"),
    [
        ("1234567890123456789", "1234567890123456789"),
        ("-9007199254740993", "-9007199254740993"),
        ("999999999999999999999", "999999999999999999999"),
        ("1000000000000000000000", "1.0E21"),
    ],
)
def test_an_integer_keeps_its_digits_until_json_ld_makes_it_a_double(number, text):
    result = read_blocks(f'{{"urn:p": {number}, "urn:q": {{"@value": {number}}}}}')
    assert [str(statement.object) for statement in result.statements] == [text, text]


def test_a_json_literal_is_canonical():
    value = '{"\ufb33": [56.0, -0.0, 1e21, 1e20, 1.5e-7, 0.00001], "😀": 9007199254740993}'
    (statement,) = read_blocks(f'{{"urn:p": {{"@type": "@json", "@value": {value}}}}}').statements
    assert str(statement.object) == '{"😀":9007199254740993,"\ufb33":[56,0,1e+21,100000000000000000000,1.5e-7,0.00001]}'


@pytest.mark.parametrize("entry", [{"p": {"@id": "o"}}, {"@type": "T"}])
def test_without_a_base_a_relative_iri_costs_that_value_alone(entry):
    context = {"@base": None, "p": "urn:p"}
    result = read_blocks({"@context": context, **entry, "http://schema.org/name": "Oar"})
    assert (graph_of(result), found(result)) == (OAR, [("invalid-embedded", 1)])


@pytest.mark.parametrize("keyword", ["@base", "@vocab"])
def test_a_repaired_base_or_vocabulary_gives_a_warning(keyword):
    result = read_blocks({"@context": {keyword: "http://a.example/b c/"}, "@id": "urn:s", "@type": "T"})
    assert graph_of(result) == turtle("<urn:s> a <http://a.example/b%20c/T> .")
    assert found(result) == [("invalid-iri", 1)]


def test_terms_cannot_build_on_each_other_without_end():
    result = read_blocks({"@context": {f"t{number}": f"t{number + 1}:" for number in range(2000)}})
    assert found(result) == [("invalid-embedded", 1)]


WORDS = """@context @id @type @value @language @list @set @graph @reverse @nest @container @index @vocab @base @json
    @import @prefix @propagate @included @none id type name url a a:b _:c urn:d https://schema.org en""".split()
words = st.sampled_from([*WORDS, "", "a b"])
scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)


def documents(leaves, keys):
    return st.recursive(leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=4))


@settings(max_examples=200)
@given(documents(scalars | words, words), documents(words, words), st.booleans())
def test_any_json_gives_valid_statements_or_warnings(document, context, repair):
    result = read_blocks(document, {"@context": ["https://schema.org", context], "a": document}, repair=repair)
    assert len(graph_of(result)) <= len(result.statements)


@given(documents(scalars | st.text(), st.text()), st.sampled_from([None, 1]))
def test_valid_json_is_read_as_the_standard_library_reads_it(document, indent):
    text = json.dumps({"urn:p": {"@type": "@json", "@value": document}}, indent=indent).replace("<", r"\u003c")
    result = read_blocks(text)
    written, given = (json.loads(one, parse_int=float) for one in (result.statements[0].object, json.dumps(document)))
    assert (written, result.problems) == (given, [])


PIECES = [
    *'{}[],:;"\\\n',
    '"urn:a"',
    '"urn:a":',
    "//",
    "/*",
    "*/",
    "<!--",
    "-->",
    "1",
    "1e999",
    "-",
    "&quot;",
    r"\ud800",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_damaged_json_costs_no_other_block(text):
    assert graph_of(read_blocks({"@id": "urn:s", "urn:p": 1}, text)) >= turtle("<urn:s> <urn:p> 1 .")
