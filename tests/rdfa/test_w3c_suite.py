"""Each test is judged by its SPARQL query, as the suite prescribes, and by its whole graph."""

import os
from pathlib import Path

import pyoxigraph as ox
import pytest
import w3c_suite
from support import canonical
from w3c_suite import LEFT_OUT, WRONG_TURTLE

SUITE = os.environ.get("RDFA_TEST_SUITE")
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
    if case.name not in WRONG_TURTLE:
        assert canonical(found) == canonical(case.path.with_suffix(".ttl").read_bytes(), ox.RdfFormat.TURTLE, case.iri)
