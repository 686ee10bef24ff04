"""Vocabularies on disk, in RDFa or any RDF syntax, and vocabulary expansion (RDFa Core 1.1, section 10)."""

import os
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache

from dml_rdf.extraction.pipeline import read_document
from dml_rdf.model.installed import data_path
from dml_rdf.model.options import Options
from dml_rdf.model.problems import UsageError
from dml_rdf.model.terms import DCT, FOAF, OWL, RDF_TYPE, RDFA, RDFS, SCHEMA, SKOS, Node, Statement, Term, is_blank
from dml_rdf.rdfa.stages import Reading
from dml_rdf.sources.files.local import file_document
from dml_rdf.sources.formats import with_media_type

_SECURE_SCHEMA = "https://schema.org/"
_BUNDLED = {
    DCT: "dublin-core",
    FOAF: "foaf",
    SKOS: "skos",
    SCHEMA: "schema-org",
    _SECURE_SCHEMA: "schema-org",
    "http://creativecommons.org/ns#": "creative-commons",
}

Triple = tuple[Node, Node, Term]
_HARMLESS = ("invalid-iri", "invalid-language", "unresolved-term")


def read_vocabulary(iri: str, path: str) -> list[Triple]:
    return [statement[:3] for statement in read_graph(path, iri.partition("#")[0], "this vocabulary")]


def read_graph(path: str, iri: str, what: str, media_type: str = "") -> list[Statement]:
    """The statements of a file that an option names. An unreadable one is the caller's mistake: `UsageError`.

    `media_type` is assumed if neither its name nor its first bytes tell one.
    """
    try:
        return _read(path, iri, what, media_type, (os.path.abspath(path), os.stat(path).st_mtime_ns))
    except OSError as error:
        raise UsageError(f"{path}: cannot read {what}: {error.strerror}") from None


@lru_cache(maxsize=32)
def _read(path: str, iri: str, what: str, media_type: str, _version: object) -> list[Statement]:
    found = file_document(path, iri)
    assumed = "application/ld+json" if path.lower().endswith(".json") else media_type
    statements: list[Statement] = []
    document = with_media_type(found) or found._replace(media_type=assumed)
    outcome = read_document(document, Options(embedded=True, ignore=_HARMLESS), statements.extend)
    if not outcome.is_readable or (outcome.kind == "rdf" and outcome.problems):
        fault = outcome.problems[-1]
        raise UsageError(f"{fault.source}:{fault.line}: cannot read {what}: {fault.message}")
    return statements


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
