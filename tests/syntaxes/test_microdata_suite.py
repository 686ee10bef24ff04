"""The W3C suite for Microdata to RDF, from the folder that MICRODATA_TEST_SUITE names."""

import json
import os
from pathlib import Path

import pyoxigraph as ox
import pytest
from support import canonical, codes, graph_of

import dml_rdf

SUITE = Path(os.environ.get("MICRODATA_TEST_SUITE", "no suite"))
ADDRESS = "http://w3c.github.io/microdata-rdf/tests/"
LEFT_OUT = {
    "0073.html": "needs a registry that was made for the test",
    "0074.html": "needs a registry that was made for the test",
}
LOOP = "0085.html"

pytestmark = pytest.mark.skipif(not SUITE.is_dir(), reason="MICRODATA_TEST_SUITE names no folder")


def entries():
    if not SUITE.is_dir():
        return []
    manifest = json.loads((SUITE / "manifest.jsonld").read_text(encoding="utf-8"))
    return [entry for entry in manifest["@graph"][0]["entries"] if entry["action"] not in (*LEFT_OUT, LOOP)]


def read(name):
    return dml_rdf.extract(SUITE / name, base=ADDRESS + name, microdata=True)


def test_the_suite_is_whole():
    assert len(entries()) == 81


@pytest.mark.parametrize("entry", entries(), ids=lambda entry: entry["action"])
def test_the_graph_is_the_expected_one(entry):
    expected = (SUITE / entry["result"]).read_text(encoding="utf-8")
    assert graph_of(read(entry["action"])) == canonical(expected, ox.RdfFormat.TURTLE, ADDRESS + entry["result"])


def test_a_loop_is_a_warning():
    assert codes(read(LOOP).problems) == ["invalid-microdata"]
