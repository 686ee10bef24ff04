"""Checking documents."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Unpack

from dml_rdf.api.inputs import Source, as_document, is_open
from dml_rdf.api.problems import Problems
from dml_rdf.api.running import make_run
from dml_rdf.checker.neighbours import broken_links
from dml_rdf.checker.readings import check_document
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.neighbours import stand_for_many
from dml_rdf.extraction.options import FilePath, Keywords, Several, make_options, path_list
from dml_rdf.model.extras import require
from dml_rdf.model.options import Options
from dml_rdf.model.problems import ArgumentError, Problem

Tell = Callable[[list[Problem]], object]


def check(
    *sources: Source | Several,
    source: Source | None = None,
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
    given: list[Any] = [one for one in (*sources, source) if one is not None]
    problems: list[Problem] = []
    if given and data is None and not any(map(is_open, given)):
        keywords = {**options, "exclude": exclude, "jobs": jobs}
        checked_count, _ = check_sources(given, shapes, keywords, problems.extend, shows_bar=False)
        found = Problems(problems, None, {"": make_options(options).encoding})
        found.is_of_nothing = not checked_count
        return found
    if len(given) > 1:
        raise ArgumentError("only paths and URLs can be checked together; pass an open file or a tree alone")
    document, checked = as_document(next(iter(given), None), data, make_options(options))
    path = _usable_shapes(shapes, checked, problems.extend)
    problems += check_document(document, checked, shapes=path, is_one_of_many=False).problems
    return Problems(problems, document, {"": checked.encoding})


def check_sources(
    sources: Sequence[Several], shapes: FilePath | None, keywords: Mapping[str, Any], tell: Tell, *, shows_bar: bool
) -> tuple[int, int]:
    """Tell each document's problems in turn, then the broken links. Returns how many files were checked and skipped."""
    linkings, done = [], 0
    if shapes is not None:  # or an EPUB would be listed as its chapters alone
        keywords = {**keywords, "enrich": True}
    with (
        make_run(sources, keywords, lambda problem: tell([problem])) as run,
        Progress("Documents", run.total, enabled=shows_bar) as progress,
    ):
        path, are_many = _usable_shapes(shapes, run.options, tell), stand_for_many(path_list(*sources), run.options)
        for done, (_, checked) in enumerate(run.map(partial(check_document, shapes=path, is_one_of_many=are_many)), 1):
            tell(checked.problems)
            linkings += [checked.linking] if checked.linking else []
            progress.update(done)
    tell([problem for problem in broken_links(linkings) if problem.code not in run.options.ignore])
    return done, run.skipped


def _usable_shapes(shapes: FilePath | None, options: Options, tell: Tell) -> str | None:
    """Reads the shapes before any document, so that their faults are told once."""
    if shapes is None:
        return None
    require("shapes", "--shapes")
    from dml_rdf.checker.shacl import unused_features

    tell([problem for problem in unused_features(os.fspath(shapes)) if problem.code not in options.ignore])
    return os.fspath(shapes)
