"""Checking one document."""

from typing import Unpack

from dml_rdf.api.inputs import Source, as_document
from dml_rdf.api.problems import Problems
from dml_rdf.checker.document import check_document
from dml_rdf.extraction.options import Keywords, make_options
from dml_rdf.model.problems import Problem


def check(
    source: Source | None = None, *, data: bytes | str | None = None, **options: Unpack[Keywords]
) -> list[Problem]:
    """All the problems of a path, a URL, a binary file, an lxml tree or the markup given as `data`, by file and line.

    A correct document gives an empty list. An unreadable one gives its problems too, and does not raise.
    """
    document, checked = as_document(source, data, make_options(options))
    return Problems(check_document(document, checked), document, {"": checked.encoding})
