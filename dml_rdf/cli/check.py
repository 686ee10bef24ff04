"""`dml-rdf check`."""

import json
import sys
from typing import Any

import click

from dml_rdf.checker.document import check_document
from dml_rdf.cli.output import tell_skipped
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.options import make_options
from dml_rdf.extraction.selection import Selection
from dml_rdf.flags import reading_options
from dml_rdf.model.problems import Problem, is_failure


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-f", "--format", type=click.Choice(["text", "json"]), default="text", help="Default: text.")
@reading_options
def check(sources: tuple[str, ...], format: str, exclude: list[str] | None, **keywords: Any) -> None:
    """List the problems in the structure and metadata of documents.

    A SOURCE is a file, a folder, a glob, an archive, a URL, or - for standard input.
    The exit status is 1 if there is an error, or with --strict a warning.

    \b
    Examples:
      dml-rdf check book.dml
      dml-rdf check library/ --strict --ignore version-difference
      dml-rdf check page.html -f json
    """
    options = make_options(keywords)
    problems: list[Problem] = []

    def tell(*found: Problem) -> None:
        problems.extend(found)
        if format == "text":
            sys.stdout.buffer.write("".join(f"{problem}\n" for problem in found).encode())
            sys.stdout.buffer.flush()

    selection = Selection(sources, options, exclude or (), tell)
    shares_terminal = format == "text" and sys.stdout.isatty()
    with Progress("Documents", selection.total, enabled=not shares_terminal) as progress:
        for done, document in enumerate(selection, 1):
            tell(*check_document(document, options))
            progress.update(done)
    if format == "json":
        print(json.dumps([problem._asdict() for problem in problems], indent=2))
    tell_skipped(selection.skipped)
    sys.exit(any(is_failure(problem, options.strict) for problem in problems))
