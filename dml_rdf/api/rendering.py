"""DML and Techrep as a web page, or as a static site."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Unpack

from dml_rdf.api.errors import DocumentError
from dml_rdf.api.inputs import Source, as_document, is_open
from dml_rdf.api.problems import Problems
from dml_rdf.api.running import make_run
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.neighbours import stand_for_many
from dml_rdf.extraction.options import FilePath, Keywords, Several, make_options, path_list
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import ArgumentError, Problem, UsageError, is_failure
from dml_rdf.publish.render import render_alone
from dml_rdf.publish.site import Site, Tell

_FOR_PANDOC = (".docx", ".epub", ".md", ".odt", ".pdf", ".tex")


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
    path, checked = None if output is None else os.fspath(output), make_options(options)
    names: Any = source
    if data is None and source is not None and not is_open(source):
        keywords = {**options, "exclude": exclude, "jobs": jobs}
        html = render_sources(path_list(names), path, keywords, problems.append)[0]
        shown = Problems(problems, None, {"": checked.encoding})
    elif is_folder(path):
        raise ArgumentError("only paths and URLs can become a site; give output= a file that ends in .html")
    else:
        document, checked = as_document(source, data, checked)
        html = _page(document, checked, path, problems.append)
        shown = Problems(problems, document, {"": checked.encoding})
    if not html or (checked.strict and any(is_failure(problem, strict=True) for problem in problems)):
        raise DocumentError(shown, checked.base or "")
    page = WebPage(html)
    page.problems = shown
    return page


def render_sources(
    sources: Sequence[str], output: str | None, keywords: Mapping[str, Any], tell: Tell, *, shows_bar: bool = False
) -> tuple[str, str]:
    """Returns the page or the site's index, or "" if there is none; and for a site, a line that sums it up."""
    if output and is_folder(output):
        site = Site(output, partial(make_run, sources, keywords), tell)
        site.survey(sources)
        with Progress("Pages", site.total, enabled=shows_bar) as progress:
            return site.write(progress.update), site.describe()
    with make_run(sources, {**keywords, "jobs": 1}, tell) as run:
        if stand_for_many(sources, run.options):
            raise UsageError("several documents become a site, which needs a folder as its output, such as site/")
        pages = [html for _, html in run.map(lambda document, options: _page(document, options, output, tell))]
    return "".join(pages), ""


def is_folder(output: str | None) -> bool:
    """Whether the output is to be a site."""
    if not output or output == "-":
        return False
    return os.path.isdir(output) if os.path.exists(output) else not os.path.splitext(output)[1]


def _page(document: Document, options: Options, output: str | None, tell: Tell) -> str:
    if output and output.lower().endswith(_FOR_PANDOC):
        raise UsageError(f"render writes HTML; write a .html file, from which pandoc can make {output}")
    rendered = render_alone(document, options, output)
    for problem in rendered.problems:
        tell(problem)
    return rendered.html
