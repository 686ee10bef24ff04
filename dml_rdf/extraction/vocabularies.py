"""Vocabularies on disk, in RDFa or any RDF syntax, and vocabulary expansion (RDFa Core 1.1, section 10)."""

import os
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache

from dml_rdf.extraction.pipeline import read_document
from dml_rdf.markup.decoding import marked_encoding
from dml_rdf.model.installed import data_path
from dml_rdf.model.options import Options
from dml_rdf.model.problems import UsageError
from dml_rdf.model.terms import DCT, FOAF, OWL, RDF_TYPE, RDFA, RDFS, SCHEMA, SKOS, Node, Statement, Term, is_blank
from dml_rdf.rdfa.stages import Reading
from dml_rdf.sources.files.local import file_document
from dml_rdf.syntaxes.foreign_rdf import RdfSyntaxError, Triple, parse_rdf
from dml_rdf.writers.rdf.table import format_of_path

_SECURE_SCHEMA = "https://schema.org/"
_BUNDLED = {
    DCT: "dublin-core",
    FOAF: "foaf",
    SKOS: "skos",
    SCHEMA: "schema-org",
    _SECURE_SCHEMA: "schema-org",
    "http://creativecommons.org/ns#": "creative-commons",
}


def read_vocabulary(iri: str, path: str) -> list[Triple]:
    """The triples of a vocabulary file. An unreadable one is the caller's mistake, and raises `UsageError`."""
    try:
        return _read(iri, path, os.stat(path).st_mtime_ns)
    except OSError as error:
        raise UsageError(f"{path}: cannot read this vocabulary: {error.strerror}") from None


@lru_cache(maxsize=32)
def _read(iri: str, path: str, _modified: int) -> list[Triple]:
    with open(path, "rb") as file:
        content = file.read()
    text = content.decode(marked_encoding(content) or "utf-8", "replace").removeprefix("\ufeff")
    syntax = format_of_path(path)
    if syntax is None or (path.lower().endswith(".xml") and ":RDF" not in text):
        statements: list[Statement] = []
        outcome = read_document(file_document(path, iri.partition("#")[0]), Options(embedded=True), statements.extend)
        if not outcome.is_readable:
            raise UsageError(f"cannot read the vocabulary: {outcome.problems[-1]}")
        return [statement[:3] for statement in statements]
    try:
        return parse_rdf(text, syntax.media_type, iri)
    except RdfSyntaxError as error:
        raise UsageError(f"{path}:{error.line}: cannot read this vocabulary: {error}") from None


class _Hierarchy:
    """What a class or a property implies."""

    def __init__(self, triples: Iterable[Triple], narrower: str, equivalent: str) -> None:
        self._parents: defaultdict[Term, list[Node]] = defaultdict(list)
        self._implied: dict[Term, list[Node]] = {}
        for subject, predicate, value in triples:
            if predicate in (narrower, equivalent) and isinstance(value, str):
                self._parents[subject].append(value)
                if predicate == equivalent:
                    self._parents[value].append(subject)

    def implied(self, term: Term) -> list[Node]:
        if term not in self._parents:
            return []
        if term not in self._implied:
            found = list(self._parents[term])
            seen = set(found)
            for node in found:
                found += (new := [parent for parent in self._parents.get(node, ()) if parent not in seen])
                seen.update(new)
            self._implied[term] = [node for node in found if not is_blank(node)]
        return self._implied[term]


@cache
def _bundled(iri: str) -> list[Triple]:
    triples = read_vocabulary(iri, data_path("hierarchies", _BUNDLED[iri] + ".ttl"))
    if iri != _SECURE_SCHEMA:
        return triples
    return [(s.replace(SCHEMA, iri), p, str(o).replace(SCHEMA, iri)) for s, p, o in triples]


def _vocabulary_graph(statements: list[Statement], reading: Reading) -> list[Triple]:
    """The files given, and the bundled vocabularies that @vocab names."""
    options, report = reading.options, reading.processor.out.report
    triples = [triple for iri, path in options.vocabularies.items() for triple in read_vocabulary(iri, path)]
    seen: set[Term] = set(options.vocabularies)
    for _, predicate, iri, source, line in statements:
        if predicate == RDFA + "usesVocabulary" and isinstance(iri, str) and iri not in seen:
            seen.add(iri)
            if iri in _BUNDLED:
                triples += _bundled(iri)
            else:
                message = f"the vocabulary {iri} is not expanded, as nothing is fetched; pass --vocabulary {iri}=FILE"
                report.warning("unknown-vocabulary", message, source, line)
    return triples


def expand(statements: list[Statement], reading: Reading) -> list[Statement]:
    """Each statement, followed by those that it implies, which share its file and line."""
    stated = [statement[:3] for statement in statements]
    graph = _vocabulary_graph(statements, reading) + stated
    properties = _Hierarchy(graph, RDFS + "subPropertyOf", OWL + "equivalentProperty")
    classes = _Hierarchy(graph, RDFS + "subClassOf", OWL + "equivalentClass")
    known = set(stated)
    result: list[Statement] = []
    for statement in statements:
        result.append(statement)
        subject, predicate, value, source, line = statement
        predicates = properties.implied(predicate)
        implied: list[Triple] = [(subject, broader, value) for broader in predicates]
        if predicate == RDF_TYPE or RDF_TYPE in predicates:
            implied += [(subject, RDF_TYPE, broader) for broader in classes.implied(value)]
        for triple in implied:
            reading.processor.out.budget.write(
                len(subject) + len(triple[1]) + len(value if isinstance(value, str) else value[0])
            )
            if triple not in known:
                known.add(triple)
                result.append((*triple, source, line))
    return result
