"""Each test is judged by its SPARQL query, as the suite prescribes, and by its whole graph."""

import json
import os
from pathlib import Path

import pyoxigraph as ox
import pytest
import w3c_suite
from support import canonical

SUITE = os.environ.get("RDFA_TEST_SUITE")
LEFT_OUT = {
    "rdfa1.0/xml/0210": "It asks for HTML's <base> in plain XML, which the specification does not give it.",
    "rdfa1.0/xml/0212": "It asks for the XHTML namespace in a document that has none.",
}
# By reason, the tests that only their query judges.
WRONG_TURTLE = json.loads(Path(__file__).with_name("w3c_wrong_turtle.json").read_text())
CASES = list(w3c_suite.cases(Path(SUITE).resolve())) if SUITE else []

pytestmark = pytest.mark.skipif(
    not SUITE, reason="set RDFA_TEST_SUITE to a checkout: git clone https://github.com/rdfa/rdfa.github.io"
)


def test_the_whole_suite_was_found():
    assert len(CASES) >= 1545


@pytest.mark.parametrize("case", CASES or [None], ids=lambda case: case and case.name)
def test_case(case):
    if case.name in LEFT_OUT:
        pytest.skip(LEFT_OUT[case.name])
    found = w3c_suite.extracted(case)
    assert w3c_suite.answer(case, found) == case.expected_answer
    if not any(case.name in names for names in WRONG_TURTLE.values()):
        assert canonical(found) == canonical(case.path.with_suffix(".ttl").read_bytes(), ox.RdfFormat.TURTLE, case.iri)
