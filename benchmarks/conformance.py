"""Scores RDFa processors on the W3C suite, by the two rules that the tests hold dml-rdf to.

    RDFA_TEST_SUITE=../rdfa-suite python benchmarks/conformance.py dml-rdf pyRdfa3 rapper

A peer is told the version and the host language wherever it has an option for them.
"""

import argparse
import logging
import os
import subprocess
import sys
from pathlib import Path

import pyoxigraph as ox

TESTS = Path(__file__).resolve().parent.parent / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "rdfa")]

import w3c_suite  # noqa: E402
from support import canonical  # noqa: E402
from w3c_suite import LEFT_OUT, WRONG_TURTLE  # noqa: E402

MEDIA_TYPES = {
    "html": "text/html",
    "xhtml1": "application/xhtml+xml",
    "xhtml5": "application/xhtml+xml",
    "svg": "image/svg+xml",
    "xml": "application/xml",
}


def pyrdfa(case):
    import rdflib
    from pyRdfa import Options, pyRdfa
    from pyRdfa.rdfs import process

    def local_vocabulary(iri, *_):
        """In place of pyRdfa's own function, which would fetch it."""
        path = case.options["vocabularies"].get(iri)
        return path and pyRdfa(base=iri, media_type="text/html").graph_from_source(str(path)), None

    rdflib.NORMALIZE_LITERALS = False
    process.return_graph = local_vocabulary
    wants_problems = case.graph == "processor"
    options = Options(output_default_graph=not wants_problems, output_processor_graph=wants_problems, vocab_cache=False)
    options.vocab_expansion = case.options.get("expand", False)
    options.embedded_rdf = False
    processor = pyRdfa(options, case.iri, MEDIA_TYPES[case.options["host"]], case.options["rdfa"])
    with case.path.open("rb") as file:
        return processor.graph_from_source(file, rdfOutput=wants_problems).serialize(format="nt")


def rapper(case):
    syntax = "rdfa" + case.options["rdfa"].replace(".", "")
    command = ["rapper", "-q", "-f", "noNet", "-i", syntax, "-o", "ntriples", case.path, case.iri]
    return subprocess.run(command, capture_output=True, timeout=60).stdout


PROCESSORS = {"dml-rdf": w3c_suite.extracted, "pyRdfa3": pyrdfa, "rapper": rapper}


def verdicts(extract, case):
    """Whether the case's query has the right answer, and whether the whole graph is right."""
    try:
        found = extract(case)
        answer, graph = w3c_suite.answer(case, found), canonical(found)
    except Exception:  # a crash, or output that is not RDF, fails the case
        return False, False
    if case.name in WRONG_TURTLE:
        return answer == case.expected_answer, False
    expected = canonical(case.path.with_suffix(".ttl").read_bytes(), ox.RdfFormat.TURTLE, case.iri)
    return answer == case.expected_answer, graph == expected


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("processors", nargs="+", choices=PROCESSORS)
    names = parser.parse_args().processors
    if "RDFA_TEST_SUITE" not in os.environ:
        parser.error("set RDFA_TEST_SUITE to a checkout of https://github.com/rdfa/rdfa.github.io")
    logging.disable()
    cases = list(w3c_suite.cases(Path(os.environ["RDFA_TEST_SUITE"]).resolve()))
    by_query = [case for case in cases if case.name not in LEFT_OUT]
    by_graph = [case for case in by_query if case.name not in WRONG_TURTLE]
    print(f"| Processor | By the test's query, of {len(by_query):,} | By the whole graph, of {len(by_graph):,} |")
    for name in names:
        queries, graphs = zip(*(verdicts(PROCESSORS[name], case) for case in by_query), strict=True)
        print(f"| {name} | {sum(queries):,} | {sum(graphs):,} |")


if __name__ == "__main__":
    main()
