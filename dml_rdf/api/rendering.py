"""DML and Techrep as a web page, or as a static site."""

import os
from collections.abc import Callable
from functools import partial
from typing import IO, Any, Unpack

from dml_rdf.api.problems import DocumentError, Problems, as_problems, stoppable
from dml_rdf.display.views import as_html
from dml_rdf.extraction.inputs import Source, as_document, is_open
from dml_rdf.extraction.neighbours import open_beside, path_of
from dml_rdf.extraction.options import make_options
from dml_rdf.model.options import FilePath, Keywords, Several
from dml_rdf.model.problems import ArgumentError, Problem, is_failure
from dml_rdf.publish.output import names_site
from dml_rdf.publish.render import refuse_many, render_alone, way_back
from dml_rdf.publish.site import Site
from dml_rdf.runs import ReportedRun


class WebPage(str):
    """A page's HTML, with the `problems` of its sources. A notebook shows it as a page."""

    problems: list[Problem]
    _open_image: Callable[[str], IO[bytes]] | None = None  # by its address on the page

    def __getstate__(self) -> dict[str, Any]:
        return {"problems": self.problems}  # the opener may hold an open file or an lxml tree

    def _repr_html_(self) -> str:
        from dml_rdf.display.previews import preview

        faults = any(problem.severity != "info" for problem in self.problems)
        return (as_html(as_problems(self.problems)._view(most=5)) if faults else "") + preview(self, self._open_image)


@stoppable()
def render(
    source: Source | Several = None,
    output: FilePath | None = None,
    *,
    data: bytes | str | None = None,
    exclude: Several = None,
    jobs: int | None = None,
    **options: Unpack[Keywords],
) -> WebPage:
    """A DML or Techrep document as HTML, which is also written to the file `output` if that is given.

    If `output` is a folder, `source` may be a folder or a list. That gives a site, and returns its index.
    Raises `DocumentError` if no page can be made, or under `strict` if there is a warning or an error.
    """
    problems: list[Problem] = []
    path, checked = "" if output is None else os.fspath(output), make_options(options)
    names: Any = source
    document = read = None
    if data is not None or source is None or is_open(source):
        if names_site(path):
            raise ArgumentError("only paths and URLs can become a site; give output= a file that ends in .html")
        document, checked = as_document(source, data, checked)
        outcome, html = render_alone(document, checked, path)
        problems, read = outcome.problems, document
    elif names_site(path):
        with ReportedRun(
            [names], {**options, "exclude": exclude, "jobs": jobs}, problems.append, keeps_plan=True
        ) as run:
            site = Site(path, run, run.names, run.tell)
            html = site.write(run.read(site.task, shows_bar=False))
    else:
        with ReportedRun([names], {**options, "exclude": exclude, "jobs": 1}, problems.append) as run:
            refuse_many(run.names, run.options)
            pages = list(run.read(partial(render_alone, output=path), shows_bar=False))
            read, html = (pages[0][0], pages[0][2]) if pages else (None, "")
    shown = Problems(problems, document, {"": checked.encoding})
    if not html or (checked.strict and any(is_failure(problem, strict=True) for problem in problems)):
        raise DocumentError(shown, checked.base or "")
    page = WebPage(html)
    page.problems = shown
    if read:
        start = way_back(read, path)
        page._open_image = lambda address: open_beside(read, path_of(address.removeprefix(start)))
    return page
