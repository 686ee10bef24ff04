"""DML and Techrep as a web page, or as a static site."""

import os
from functools import partial
from typing import Any, Unpack

from dml_rdf.api.problems import DocumentError, Problems
from dml_rdf.extraction.inputs import Source, as_document, is_open
from dml_rdf.extraction.options import make_options
from dml_rdf.model.options import FilePath, Keywords, Several
from dml_rdf.model.problems import ArgumentError, Problem, is_failure
from dml_rdf.publish.output import names_site
from dml_rdf.publish.render import refuse_many, render_alone
from dml_rdf.publish.site import Site
from dml_rdf.runs import ReportedRun


class WebPage(str):
    """A page's HTML, with the `problems` of its sources. A notebook shows it as a page."""

    problems: list[Problem]

    def _repr_html_(self) -> str:
        from html import escape

        return f'<iframe title="Page" sandbox style="width:100%;height:32em;border:0" srcdoc="{escape(self)}"></iframe>'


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
    document = None
    if data is not None or source is None or is_open(source):
        if names_site(path):
            raise ArgumentError("only paths and URLs can become a site; give output= a file that ends in .html")
        document, checked = as_document(source, data, checked)
        outcome, html = render_alone(document, checked, path)
        problems = outcome.problems
    elif names_site(path):
        with ReportedRun(
            [names], {**options, "exclude": exclude, "jobs": jobs}, problems.append, keeps_plan=True
        ) as run:
            site = Site(path, run, run.names, run.tell)
            html = site.write(run.read(site.task, shows_bar=False))
    else:
        with ReportedRun([names], {**options, "exclude": exclude, "jobs": 1}, problems.append) as run:
            refuse_many(run.names, run.options)
            html = "".join(page for _, _, page in run.read(partial(render_alone, output=path), shows_bar=False))
    shown = Problems(problems, document, {"": checked.encoding})
    if not html or (checked.strict and any(is_failure(problem, strict=True) for problem in problems)):
        raise DocumentError(shown, checked.base or "")
    page = WebPage(html)
    page.problems = shown
    return page
