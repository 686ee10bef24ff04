"""The W3C JSON-LD 1.1 toRdf tests, each as a script in a page, from the archive that JSON_LD_TEST_SUITE names."""

import json
import os
import tarfile
from pathlib import Path

import pyoxigraph as ox
import pytest

import dml_rdf

SUITE = Path(os.environ.get("JSON_LD_TEST_SUITE", "no suite"))
ADDRESS = "https://w3c.github.io/json-ld-api/tests/"
API_OPTIONS = {"expandContext", "produceGeneralizedRdf", "rdfDirection"}
# The tests whose graph differs on purpose, by the warning that says so.
DIFFERENT = {
    "remote-context": "c031 c034 e126 e127 e128 so05 so06 so08 so09 so11",  # no context is fetched
    "invalid-iri": "e111 e112 li12 wf01 wf02 wf03 wf04 wf07",  # the IRI is repaired, where the suite drops it
    "invalid-language": "wf05",  # the text is kept without its tag
    "invalid-embedded": "li14",  # the list's cell is left out with its unresolvable member
}
WARNINGS = {"#t" + name: code for code, names in DIFFERENT.items() for name in names.split()}

pytestmark = pytest.mark.skipif(not SUITE.is_file(), reason="JSON_LD_TEST_SUITE names no archive")


def unpack():
    with tarfile.open(SUITE) as archive:
        files = (member for member in archive if member.isfile())
        return {file.name.removeprefix("./"): archive.extractfile(file).read().decode() for file in files}


def applies(entry):
    """Whether a test has a valid document of version 1.1, and needs no option of the JSON-LD API."""
    options = entry.get("option", {})
    is_left_out = "json-ld-1.0" in options.values() or options.keys() & API_OPTIONS
    return "expect" in entry and entry["input"] in FILES and not is_left_out


FILES = unpack() if SUITE.is_file() else {}
ENTRIES = list(filter(applies, json.loads(FILES["toRdf-manifest.jsonld"])["sequence"])) if FILES else []


def merged_graph(quads):
    dataset = ox.Dataset(ox.Quad(*quad.triple) for quad in ox.parse(quads, ox.RdfFormat.N_QUADS, lenient=True))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def test_the_suite_is_whole():
    assert (len(ENTRIES), len(WARNINGS)) == (334, 20)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["@id"][2:])
def test_the_graph_is_the_expected_one_or_a_warning_says_why_not(entry):
    script = FILES[entry["input"]].replace("</", "<\\/")
    page = f'<!DOCTYPE html><script type="application/ld+json">{script}</script>'
    base = entry.get("option", {}).get("base", ADDRESS + entry["input"])
    result = dml_rdf.extract(data=page, host="html", embedded=True, base=base)
    graph, expected = merged_graph(result.serialize("ntriples")), merged_graph(FILES[entry["expect"]])
    if entry["@id"] in WARNINGS:
        assert graph != expected
        assert WARNINGS[entry["@id"]] in {problem.code for problem in result.problems}
    else:
        assert graph == expected
