"""`dml-rdf check`."""

import json
import sys
from typing import Any

import click

from dml_rdf.api.checking import check_sources
from dml_rdf.cli.messages import Messages
from dml_rdf.flags import jobs_option, reading_options
from dml_rdf.model.problems import Problem, is_failure


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-f", "--format", type=click.Choice(["text", "json"]), default="text", help="Default: text.")
@click.option("--shapes", metavar="FILE", help="Also check against these SHACL shapes. Needs the shapes extra.")
@jobs_option
@reading_options
def check(sources: tuple[str, ...], format: str, shapes: str | None, **options: Any) -> None:
    """List the problems in the structure and metadata of documents.

    A SOURCE is a file, a folder, a glob, an archive, a URL, or - for standard input.
    In a folder or several files, links and images are checked too.
    The exit status is 1 if there is an error, or with --strict a warning.

    \b
    Examples:
      dml-rdf check book.dml
      dml-rdf check library/ --strict --ignore version-difference
      dml-rdf check library/ --shapes record.ttl
      dml-rdf check page.html -f json
    """
    problems: list[Problem] = []

    def tell(problem: Problem) -> None:
        problems.append(problem)
        if format == "text":
            sys.stdout.buffer.write(f"{problem}\n".encode())
            sys.stdout.buffer.flush()

    run = check_sources(sources, shapes, options, tell, shows_bar=not (format == "text" and sys.stdout.isatty()))
    if format == "json":
        print(json.dumps([problem._asdict() for problem in problems], indent=2))
    Messages().say(*run.skipped_notes())
    sys.exit(any(is_failure(problem, bool(options["strict"])) for problem in problems))
