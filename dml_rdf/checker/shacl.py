"""A document's statements against SHACL shapes, by pySHACL."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import pyshacl
import rdflib
from pyparsing import ParseException, ParseResults
from rdflib.namespace import OWL, RDF, SH
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.stores.memory import Memory

from dml_rdf.checker.spelling import Speller
from dml_rdf.extraction.vocabularies import read_graph
from dml_rdf.model.installed import common_prefixes
from dml_rdf.model.problems import Problem, UsageError, printable, quoted
from dml_rdf.model.terms import Statement
from dml_rdf.sources.files.local import file_iri
from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms, new_graph

_SEVERITIES: dict[object, str] = {SH.Warning: "warning", SH.Info: "info"}  # any other is an error
_TARGETS = (SH.targetClass, SH.targetNode, SH.targetSubjectsOf, SH.targetObjectsOf)
_UNUSED = {OWL.imports: "owl:imports", SH.target: "sh:target", SH.rule: "sh:rule", SH.js: "sh:js"}
# rdflib does not list the terms that are keywords of Python. Any namespace that is nearly SHACL's is matched.
_TERMS = {*(str(term).removeprefix(str(SH)) for term in dir(SH)), "and", "class", "in", "not", "or", "SHACLFunction"}
_LIKE_A_TERM = re.compile(r"(?i)https?://(?:www\.)?w3\.org/ns/shacl[#/]*([a-z]\w*)")
_FETCHING = {"DatasetClause": "FROM", "ServiceGraphPattern": "SERVICE"}


def read_shapes(path: str) -> rdflib.Graph:
    """The graph of a file of shapes. One that cannot be used is the caller's mistake, and raises `UsageError`."""
    statements = read_graph(path, file_iri(path), "these shapes", "text/turtle")
    return _usable(tuple(statements), path)


@lru_cache(maxsize=8)
def _usable(statements: tuple[Statement, ...], path: str) -> rdflib.Graph:
    _refuse_unknown_terms(statements)
    shapes = new_graph(list(statements), common_prefixes())
    is_class = (None, RDF.type, rdflib.RDFS.Class) in shapes or (None, RDF.type, OWL.Class) in shapes
    if not is_class and not any((None, target, None) in shapes for target in _TARGETS):
        raise UsageError(f"{path}: no shape has a target, so nothing would be checked; add one, such as sh:targetClass")
    for query in [*shapes.objects(None, SH.select), *shapes.objects(None, SH.ask)]:
        with suppress(ParseException):  # pySHACL has yet to fill in its placeholders
            _refuse_fetching(parseQuery(str(query)), path)
    return shapes


def _refuse_unknown_terms(statements: tuple[Statement, ...]) -> None:
    """Raise `UsageError` for a term that SHACL lacks. pySHACL would pass over it, and so over its constraint."""
    used = [(term, *one[3:]) for one in statements for term in one[1:3] if isinstance(term, str)]
    for iri, path, line in used:
        term = _LIKE_A_TERM.fullmatch(iri)
        if term and not (term[1] in _TERMS and iri == f"{SH}{term[1]}"):
            meant = Speller().nearest(term[1], _TERMS, 0.6)
            advice = f"did you mean sh:{meant}?" if meant else "remove it"
            shown = iri.replace(str(SH), "sh:") if iri.startswith(str(SH)) else f"<{iri}> (sh: is <{SH}>)"
            raise UsageError(f"{path}:{line}: {shown} is no term of SHACL, so it would check nothing; {advice}")


def unused_features(path: str) -> Iterator[Problem]:
    """A warning for each feature of the shapes that is not checked."""
    shapes = read_shapes(path)
    for predicate, name in _UNUSED.items():
        if (None, predicate, None) in shapes:
            message = f"{name} is not followed: only the SHACL Core and SPARQL constraints in this file are checked"
            yield Problem("warning", "shapes-ignored", message, path, 1)


def _refuse_fetching(parsed: object, path: str) -> None:
    if isinstance(parsed, CompValue) and parsed.name in _FETCHING:
        raise UsageError(f"{path}: shapes may fetch nothing; remove {_FETCHING[parsed.name]} from their queries")
    if isinstance(parsed, CompValue | ParseResults | list):
        for part in parsed.values() if isinstance(parsed, CompValue) else parsed:
            _refuse_fetching(part, path)


class _OfflineStore(Memory):
    """A store that refuses a query that would fetch. It sees each one after pySHACL has pasted text into it."""

    def __init__(self, path: str) -> None:
        super().__init__()
        self._path = path

    def query(self, query: Any, *_: Any, **__: Any) -> Any:
        _refuse_fetching(parseQuery(query), self._path)
        raise NotImplementedError  # rdflib then runs it itself


def violations(statements: list[Statement], subject: str, source: str, path: str) -> list[Problem]:
    """A problem for each violation of the shapes at `path` by the document `subject`, whose file is `source`."""
    terms, data = RdflibTerms(), rdflib.Graph(_OfflineStore(path), bind_namespaces="none")
    terms.fill(data, statements)
    for prefix, namespace in reversed(common_prefixes().items()):
        data.bind(prefix, namespace)
    report = _validate(data, path)
    results = list(report.objects(None, SH.result))
    places: dict[tuple[object, ...], tuple[str, int]] = {}
    for statement in reversed(statements if results else []):  # so that the first of its kind stays
        triple = tuple(map(terms.term, statement[:3]))
        places |= dict.fromkeys([triple, triple[:2], triple[:1], (None, triple[2])], statement[3:])
    problems = set()
    for result in results:
        focus, step, value, level = (
            report.value(result, one) for one in (SH.focusNode, SH.resultPath, SH.value, SH.resultSeverity)
        )
        # The faulty value's own line, or else that of what lacks it.
        keys = [(focus, step, value), (None, value if step else None), (focus, step), (focus,), (None, focus)]
        place = next((places[key] for key in keys if key in places), (source, 1))
        severity = _SEVERITIES.get(level, "error")
        what = " ".join(filter(None, [_name(one, data, subject) for one in (focus, step, value if step else None)]))
        message = printable(f"{what or 'the document'}: {_reason(report, result)}")
        problems.add(Problem(severity, "shape-violation", message, *place))
    return sorted(problems)


def _validate(data: rdflib.Graph, path: str) -> rdflib.Graph:
    logging.getLogger("pyshacl-validate").disabled = True  # it would print what it also raises
    try:
        report = pyshacl.validate(data, shacl_graph=read_shapes(path), do_owl_imports=False, inplace=True)[1]
    except UsageError:
        raise
    except Exception as error:  # faulty shapes fail in pySHACL, rdflib, the SPARQL parser or `re`
        report = error
    if not isinstance(report, rdflib.Graph):
        raise UsageError(f"{path}: cannot use these shapes: {report}")
    return report


def _name(term: object, data: rdflib.Graph, subject: str) -> str:
    if isinstance(term, rdflib.Literal):
        return quoted(term)
    if not isinstance(term, rdflib.URIRef):
        return ""
    if str(term).partition("#")[0] == subject:
        return str(term).removeprefix(subject)
    return term.n3(data.namespace_manager)


def _reason(report: rdflib.Graph, result: Any) -> str:
    messages = sorted(
        report.objects(result, SH.resultMessage), key=lambda text: (getattr(text, "language", "") or "en") != "en"
    )
    return str(messages[0] if messages else report.value(result, SH.sourceConstraintComponent))
