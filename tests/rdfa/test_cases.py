"""Whole documents beside their expected graphs."""

from pathlib import Path

import pytest
import rdflib
from lxml import etree
from support import canonical, graph_of, run

import dml_rdf

CASES = sorted(path for path in (Path(__file__).parents[1] / "cases").iterdir() if path.suffix != ".nt")
PAGES = """
    schemaorg-8.0.rdfa w3c-ldn.html w3c-ldn-overview.svg solid-protocol.html tei-exemplar.xml epubcheck-rdfa.xhtml
    """.split()


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_a_reported_kind_of_fault_gives_its_graph(path):
    """The expected graphs are model-labelled."""
    result = dml_rdf.extract(path, base=f"https://example.org/docs/{path.name}")
    assert graph_of(result) == canonical(path.with_suffix(".nt").read_bytes())


@pytest.mark.parametrize("name", PAGES)
def test_a_published_page_gives_what_two_other_processors_agree_on(real, name):
    path = real / "pages" / name
    result = dml_rdf.extract(path, base=f"https://example.org/pages/{name}")
    assert canonical(path.with_suffix(".agreed.nt").read_bytes()) <= graph_of(result)


def with_canonical_xml(graph):
    def term(value):
        if getattr(value, "datatype", None) != rdflib.RDF.XMLLiteral:
            return value
        return etree.tostring(etree.fromstring(f"<x>{value}</x>"), method="c14n", exclusive=True)

    return {(subject, predicate, term(value)) for subject, predicate, value in graph}


@pytest.mark.parametrize("format", ["turtle", "json-ld", "nt"])
def test_the_specifications_own_book(real, format):
    book = real / "dml" / "specification" / "dml-1.0.xml"
    done = run("extract", book, "--base", "https://example.org/dml-1.0.xml", "-f", format)
    found = with_canonical_xml(rdflib.Graph().parse(data=done.stdout, format=format))
    assert (done.returncode, len(found)) == (0, 51)
    assert found == with_canonical_xml(rdflib.Graph().parse(real / "dml" / "dml-1.0.expected.nt"))
