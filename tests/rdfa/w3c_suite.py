"""A runner for the W3C RDFa test suite, in the layout of https://github.com/rdfa/rdfa.github.io."""

import json
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox

import dml_rdf

SITE = "http://rdfa.info/"
TEST_VOCABULARY = SITE + "vocabs/rdfa-test#"
LEFT_OUT = {
    "rdfa1.0/xml/0210": "It asks for HTML's <base> in plain XML, which the specification does not give it.",
    "rdfa1.0/xml/0212": "It asks for the XHTML namespace in a document that has none.",
}
# The tests that only their query judges. The file lists them by reason.
_REASONS = json.loads(Path(__file__).with_name("w3c_wrong_turtle.json").read_text("utf-8"))
WRONG_TURTLE = {name for names in _REASONS.values() for name in names}


class Case(NamedTuple):
    name: str  # such as rdfa1.1/html5/0001
    path: Path
    iri: str
    options: dict
    graph: str
    expected_answer: bool


def _case(suite, iri, kind, parameter):
    path = suite / iri.removeprefix(SITE)
    group, language = path.parts[-3:-1]
    host = language.removesuffix("-invalid")
    options = {
        "host": "html" if host.startswith("html") else host,
        "rdfa": group[4:7],
        "role": group.endswith("-role") or path.stem in ("0305", "0306", "0307"),
    }
    if parameter == "vocab_expansion=true":
        options |= {"expand": True, "vocabularies": {TEST_VOCABULARY: suite / "vocabs" / "rdfa-test.html"}}
    graph = "processor" if parameter == "rdfagraph=processor" else "output"
    return Case(f"{group}/{language}/{path.stem}", path, iri, options, graph, "Negative" not in kind)


def cases(suite):
    for manifest in sorted(suite.glob("test-suite/test-cases/*/*/manifest.ttl")):
        tests = {}
        for quad in ox.parse(path=manifest):
            tests.setdefault(quad.subject, {})[quad.predicate.value.rpartition("#")[2]] = quad.object.value
        for test in tests.values():
            if "action" in test:
                yield _case(suite, test["action"], test["type"], test.get("queryParam"))


def extracted(case):
    """N-Triples."""
    try:
        return dml_rdf.extract(case.path, base=case.iri, **case.options).serialize("ntriples", case.graph)
    except dml_rdf.DocumentError as error:
        if case.graph == "output":
            raise
        return error.processor_graph.serialize(format="nt")


def answer(case, ntriples):
    store = ox.Store()
    store.load(ntriples, ox.RdfFormat.N_TRIPLES)
    return bool(store.query(case.path.with_suffix(".sparql").read_text("utf-8"), base_iri=case.iri))
