"""Checking documents."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Unpack

from dml_rdf.api.inputs import Source, as_document, is_open
from dml_rdf.api.problems import Problems
from dml_rdf.api.running import make_run
from dml_rdf.checker.document import check_document
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.options import Keywords, Several, make_options
from dml_rdf.model.problems import ArgumentError, Problem


def check(
    *sources: Source | Several,
    source: Source | None = None,
    data: bytes | str | None = None,
    exclude: Several = None,
    jobs: int | None = None,
    **options: Unpack[Keywords],
) -> list[Problem]:
    """All the problems of files, folders, archives and URLs; or of one open file, lxml tree or markup in `data`.

    Correct documents give an empty list. An unreadable one gives its problems too, and does not raise.
    """
    given: list[Any] = [one for one in (*sources, source) if one is not None]
    if given and data is None and not any(map(is_open, given)):
        problems: list[Problem] = []
        check_sources(given, {**options, "exclude": exclude, "jobs": jobs}, problems.extend, shows_bar=False)
        return Problems(problems, None, {"": make_options(options).encoding})
    if len(given) > 1:
        raise ArgumentError("only paths and URLs can be checked together; pass an open file or a tree alone")
    document, checked = as_document(next(iter(given), None), data, make_options(options))
    return Problems(check_document(document, checked), document, {"": checked.encoding})


def check_sources(
    sources: Iterable[Several], keywords: Mapping[str, Any], tell: Callable[[list[Problem]], object], *, shows_bar: bool
) -> int:
    """Tell each document's problems in turn. Returns the number of files that were skipped as not markup."""
    with (
        make_run(sources, keywords, lambda problem: tell([problem])) as run,
        Progress("Documents", run.total, enabled=shows_bar) as progress,
    ):
        for done, (_, problems) in enumerate(run.map(check_document), 1):
            tell(problems)
            progress.update(done)
    return run.skipped
