"""Vocabularies on disk, in RDFa or any RDF syntax."""

import os
from collections.abc import Callable
from functools import lru_cache

from dml_rdf.markup.decoding import marked_encoding
from dml_rdf.model.document import Document
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sources.files.local import file_document
from dml_rdf.syntaxes.foreign_rdf import RdfSyntaxError, Triple, parse_rdf
from dml_rdf.writers.rdf.formats import format_of_path

ReadRdfa = Callable[[Document], list[Statement] | Problem]


def triples_of(iri: str, path: str, read_rdfa: ReadRdfa) -> list[Triple]:
    """A file that cannot be read is the caller's mistake, not a document's: it raises `UsageError`."""
    try:
        return _read(iri, path, read_rdfa, os.stat(path).st_mtime_ns)
    except OSError as error:
        raise UsageError(f"{path}: cannot read this vocabulary: {error.strerror}") from None


@lru_cache(maxsize=32)
def _read(iri: str, path: str, read_rdfa: ReadRdfa, _modified: int) -> list[Triple]:
    with open(path, "rb") as file:
        content = file.read()
    text = content.decode(marked_encoding(content) or "utf-8", "replace").removeprefix("\ufeff")
    syntax = format_of_path(path)
    if syntax is None or (path.lower().endswith(".xml") and ":RDF" not in text):
        statements = read_rdfa(file_document(path, iri.partition("#")[0]))
        if isinstance(statements, Problem):
            raise UsageError(f"cannot read the vocabulary: {statements}")
        return [statement[:3] for statement in statements]
    try:
        return parse_rdf(text, syntax.media_type, iri)
    except RdfSyntaxError as error:
        raise UsageError(f"{path}:{error.line}: cannot read this vocabulary: {error}") from None
