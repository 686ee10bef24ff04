"""Checking documents."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Unpack

from dml_rdf.api.problems import Problems, stoppable
from dml_rdf.checker.check import check_document
from dml_rdf.checker.file_links import DocumentLinks, broken_links
from dml_rdf.extraction.inputs import Source, as_document, is_open
from dml_rdf.extraction.neighbours import stand_for_many
from dml_rdf.extraction.options import make_options
from dml_rdf.extraction.pipeline import Outcome
from dml_rdf.model.document import Document
from dml_rdf.model.installed import require
from dml_rdf.model.options import FilePath, Keywords, Options, Several
from dml_rdf.model.problems import ArgumentError, Problem
from dml_rdf.runs import ReportedRun


@stoppable()
def check(
    *sources: Source | Several,
    data: bytes | str | None = None,
    shapes: FilePath | None = None,
    exclude: Several = None,
    jobs: int | None = None,
    **options: Unpack[Keywords],
) -> list[Problem]:
    """All the problems of files, folders, archives and URLs; or of one open file, lxml tree or markup in `data`.

    Correct documents give an empty list. An unreadable one gives its problems too, and does not raise.
    `shapes` is a file of SHACL shapes, to which each document's enriched statements must conform.
    """
    given: list[Any] = [one for one in sources if one is not None]
    problems: list[Problem] = []
    if given and data is None and not any(map(is_open, given)):
        run = check_sources(given, shapes, {**options, "exclude": exclude, "jobs": jobs}, problems.append)
        found = Problems(problems, None, {"": run.options.encoding})
        found.is_of_nothing = not run.done
        return found
    if len(given) > 1:
        raise ArgumentError("only paths and URLs can be checked together; pass an open file or a tree alone")
    document, checked = as_document(next(iter(given), None), data, make_options(options))
    path = _usable_shapes(shapes, checked, problems.append)
    problems += check_document(document, checked, shapes=path, is_one_of_many=False).problems
    return Problems(problems, document, {"": checked.encoding})


def check_sources(
    sources: Sequence[Several],
    shapes: FilePath | None,
    keywords: Mapping[str, Any],
    tell: Callable[[Problem], object],
    *,
    shows_bar: bool = False,
) -> ReportedRun:
    """Tell each document's problems in turn, then the broken links. Returns the finished run, for its counts."""
    if shapes is not None:  # or an EPUB would be listed as its chapters alone
        keywords = {**keywords, "enrich": True}
    with ReportedRun(sources, keywords, tell) as run:
        # No record is made here, so no correction would seem to match.
        run.options = run.options._replace(ignore=[*run.options.ignore, "unmatched-correction"])
        task = partial(_check_one, _usable_shapes(shapes, run.options, tell), stand_for_many(run.names, run.options))
        linkings = [linking for _, _, linking in run.read(task, shows_bar=shows_bar) if linking]
    _tell_unless_ignored(broken_links(linkings), run.options, tell)
    return run


def _check_one(
    shapes: str | None, is_one_of_many: bool, document: Document, options: Options
) -> tuple[Outcome, DocumentLinks | None]:
    checked = check_document(document, options, shapes=shapes, is_one_of_many=is_one_of_many)
    return Outcome(checked.problems), checked.linking


def _usable_shapes(shapes: FilePath | None, options: Options, tell: Callable[[Problem], object]) -> str | None:
    """Read the shapes before any document, so that their faults are told once, and return their path."""
    if shapes is None:
        return None
    require("shapes", "--shapes")
    from dml_rdf.checker.shacl import unused_features

    _tell_unless_ignored(unused_features(os.fspath(shapes)), options, tell)
    return os.fspath(shapes)


def _tell_unless_ignored(problems: Iterable[Problem], options: Options, tell: Callable[[Problem], object]) -> None:
    for problem in problems:
        if problem.code not in options.ignore:
            tell(problem)
