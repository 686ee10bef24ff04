from xml.sax.saxutils import quoteattr

import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import graph_of, read

# RFC 3986, 5.4: each reference, and what it gives against http://a/b/c/d;p?q
EXAMPLES = """
g:h g:h | g http://a/b/c/g | ./g http://a/b/c/g | g/ http://a/b/c/g/ | /g http://a/g | //g http://g
?y http://a/b/c/d;p?y | g?y http://a/b/c/g?y | #s http://a/b/c/d;p?q#s | g#s http://a/b/c/g#s
g?y#s http://a/b/c/g?y#s | ;x http://a/b/c/;x | g;x http://a/b/c/g;x | g;x?y#s http://a/b/c/g;x?y#s
. http://a/b/c/ | ./ http://a/b/c/ | .. http://a/b/ | ../ http://a/b/ | ../g http://a/b/g | ../.. http://a/
../../ http://a/ | ../../g http://a/g | ../../../g http://a/g | ../../../../g http://a/g | /./g http://a/g
/../g http://a/g | g. http://a/b/c/g. | .g http://a/b/c/.g | g.. http://a/b/c/g.. | ..g http://a/b/c/..g
./../g http://a/b/g | ./g/. http://a/b/c/g/ | g/./h http://a/b/c/g/h | g/../h http://a/b/c/h
g;x=1/./y http://a/b/c/g;x=1/y | g;x=1/../y http://a/b/c/y | g?y/./x http://a/b/c/g?y/./x
g?y/../x http://a/b/c/g?y/../x | g#s/./x http://a/b/c/g#s/./x | g#s/../x http://a/b/c/g#s/../x | http:g http:g
"""
PAIRS = [pair.split() for line in EXAMPLES.strip().splitlines() for pair in line.split("|")]
PIECES = st.sampled_from([*"ab1./:?#@[]% |é\u00a0\ue000\U0001f600\\{<\n", "//", "..", "%41", "http:", "::1", "x:"])
REFERENCES = st.lists(PIECES, max_size=10).map("".join)


def link(reference, base):
    result = read(f'<a rel="dc:source" href={quoteattr(reference)}/>', base=base)
    return str(result.statements[0].object), result.problems


@pytest.mark.parametrize(("reference", "expected"), [*PAIRS, ("", "http://a/b/c/d;p?q")])
def test_the_rfcs_examples(reference, expected):
    assert link(reference, "http://a/b/c/d;p?q") == (expected, [])


@given(REFERENCES, st.sampled_from(["http://a/b/c?q", "http://a", "urn:x:y", "file:///a/b", "x:/a"]))
def test_any_reference_gives_a_valid_iri_that_is_then_left_alone(reference, base):
    iri, _ = link(reference, base)
    assert ox.NamedNode(iri).value == iri
    assert link(iri, base)[1] == []


@given(st.lists(REFERENCES, min_size=6, max_size=6), st.text("enUS-_x19 ", max_size=9))
def test_what_is_written_parses_back_whatever_the_attributes_hold(values, language):
    names = ["xml:base", "vocab", "xmlns:x", "about", "typeof", "datatype"]
    attributes = " ".join(f"{name}={quoteattr(value)}" for name, value in zip(names, values, strict=True))
    result = read(f'<a {attributes} property="x:p t"><b property="dc:title" xml:lang="{language}">x</b></a>')
    assert any("title" in triple for triple in graph_of(result))
