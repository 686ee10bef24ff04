"""A malformed query's error marks the faulty word, and says how to mend it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import dml, read

import dml_rdf

EMPTY = read(dml(""))


def error_of(query):
    with pytest.raises(dml_rdf.QueryError) as caught:
        EMPTY.query(query)
    return str(caught.value)


@pytest.mark.parametrize(
    ("marked", "advice"),
    [
        ("«SELCT» ?t { ?s dct:title ?t }", "did you mean SELECT?"),
        ("SELECT ?s { ?s ?p ?o } ORDER BY ?s «DESC»", "write DESC(?s)"),
        ("SELECT ?s { ?s ?p ?o } ORDER BY ?s «asc» LIMIT 3", "write asc(?s)"),
        ("SELECT ?s «WERE» { ?s ?p ?o }", "did you mean WHERE?"),
        ('SELECT ?s {\n  ?s ?p "é😀" FILTER(«CONTAIN»(?o, "x")) }', "did you mean CONTAINS?"),
        ("SELECT ?s { ?s ?p ?o FILTER(?o<3&&?p>2.5e1) «FILTR»(?o) }", "did you mean FILTER?"),
        ("SELECT ?s { ?s «title» ?o }", "prefix:name"),
        ("SELECT ?t # {\r\nWHERE «{»\r\n  ?s dct:title ?t\r\n\r\n", "never closed"),
        ("SELECT ?s { ?s ?p ?o\n«ORDER» BY ?s", "a } is missing"),
        ("SELECT ?s { ?s ?p ?o }«}»", "closes nothing"),
        ("SELECT ?s { ?s ?p ?o FILTER(?o > 1 «}»", "a ) is missing"),
        ("SELECT ?s {\n ?s dct:title 'x'@en-GB\n «?s» dct:date ?d }", "full stop"),
        ('SELECT ?s { ?s ?p «"»abc }', "not closed"),
        ("SELECT ?s { ?s ?p «“»x” }", "straight quotation marks"),
        ("SELECT ?s«,» ?p { ?s ?p ?o }", "no comma"),
        ("SELECT ?s { ?s ?p ?o FILTER(?o «==» 1) }", "write ="),
        ("SELECT ?s { ?s «http:»//example.org/p ?o }", "between < and >"),
        ("SELECT «COUNT»(?s) { ?s ?p ?o }", "(COUNT(?variable) AS ?name)"),
        ("SELECT ?s { ?s ?p ?o } LIMIT 3 «ORDER» BY ?s", "in that order"),
        ("SELECT «?s» ?p (COUNT(?o) AS ?n) { ?s ?p ?o }", "add GROUP BY ?s ?p"),
        ("SELECT ?s «?p» (SUM(STRLEN(?o)) AS ?n) { ?s ?p ?o } group by ?s ORDER BY ?p", "add ?p to GROUP BY"),
        ("SELECT * { { SELECT «?s» (COUNT(?o) AS ?n) { ?s ?p ?o } } }", "add GROUP BY ?s"),
        ("SELECT «*» { ?s ?p ?o } GROUP BY ?s", "name the variables"),
        ("SELECT ?s { ?s ?p ?o FILTER(«COUNT»(?o) > 1) }", "HAVING"),
        ("SELECT (STR(?o) AS «?o») { ?s ?p ?o }", "choose a new name"),
        ("SELECT ?s { ?s ?p ?o BIND(1 AS «?o») }", "choose a new name"),
    ],
)
def test_the_faulty_word_is_marked(marked, advice):
    before, word = marked.partition("»")[0].split("«")
    message, line, marks = error_of(marked.replace("«", "").replace("»", "")).split("\n")
    *above, start = before.split("\n")
    assert message.startswith(f"syntax error at line {len(above) + 1}, column {len(start) + 1}: ")
    assert advice in message
    assert line.startswith(start + word)
    assert marks == " " * (len(start) + start.count("😀")) + "^" * len(word)


WORDS = 'SELECT ?s ?o * { } ( ) [ ] . ; , COUNT AS GROUP BY BIND FILTER a dct:title "x" " < <urn:a> 1 # \n \x1b'.split(
    " "
)


@given(st.lists(st.sampled_from(WORDS), max_size=14))
def test_any_broken_query_gets_a_short_message(words):
    message = error_of("SELECT " + " ".join(words) + "\n} }" * 15)
    assert message.startswith("syntax error at line")
    assert len(message.split("\n")) == 3
    assert "\x1b" not in message


VALID = """PREFIX é.x: <urn:ex:> SELECT DISTINCT ?s (GROUP_CONCAT(?o; SEPARATOR="}") AS ?all) { # {
    ?s ^é.x:a.b/dct:c*|!dct:d+ -1, +2.5e-3, .5, 1.e2, "x"^^xsd:int, '''a\n"b'''@en-GB, _:b, [], () .
    FILTER(?o<=-1 && ?o-1 != 2 || NOT EXISTS { ?s a $o }) VALUES ?v { UNDEF true } } GROUP BY ?s LIMIT 1"""


def test_a_mistake_is_found_after_any_valid_beginning():
    assert len(EMPTY.query(VALID)) == 0
    for place in (place for place, letter in enumerate(VALID) if letter == " " and VALID[place - 1] != "#"):
        _, line, marks = error_of(f"{VALID[:place]} ¤{VALID[place:]}").split("\n")
        assert line[marks.index("^") :].startswith("¤")
