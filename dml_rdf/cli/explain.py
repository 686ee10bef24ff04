"""`dml-rdf explain`."""

import json
import sys
from typing import Any

import click

from dml_rdf.api.explaining import Explanation
from dml_rdf.checker.explanation import Traced, trace
from dml_rdf.cli.messages import Messages
from dml_rdf.extraction.pipeline import Outcome, rereadable
from dml_rdf.flags import reading_options
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.runs import ReportedRun


@click.command()
@click.argument("source")
@click.option("--line", type=click.IntRange(1), metavar="N", help="Only the elements that begin on this line.")
@click.option("-f", "--format", type=click.Choice(["text", "json"]), default="text", help="Default: text.")
@reading_options
def explain(source: str, line: int | None, format: str, **options: Any) -> None:
    """Show why each statement came out, and what was ignored.

    SOURCE is a file, a URL, or - for standard input. It is read as extract reads it.

    \b
    Examples:
      dml-rdf explain page.html
      dml-rdf explain book.dml --line 12
      dml-rdf explain page.html --microdata -f json
    """
    elements: list[dict[str, Any]] = []
    has_failed = False

    def read(document: Document, options: Options) -> tuple[Outcome, tuple[Document, Traced]]:
        nonlocal has_failed
        document = rereadable(document, options)
        outcome, traced = trace(document, options)
        has_failed |= outcome.has_failed(options.strict)
        outcome.problems = traced.untold
        return outcome, (document, traced)

    with (
        Messages(bool(options["strict"])) as messages,
        ReportedRun([source], options | {"jobs": 1}, messages.tell) as run,
    ):
        for _, outcome, (document, traced) in run.read(read, shows_bar=False):
            if outcome.is_readable:
                explanation = Explanation(traced, document, run.options, outcome.prefixes, line, reword=str)
                if format == "json":
                    elements += explanation
                else:
                    sys.stdout.buffer.write(("\n" * (run.done > 1) + f"{explanation!r}\n").encode())
        messages.say(*run.skipped_notes())
    if format == "json":
        print(json.dumps(elements, indent=2))
    sys.exit(has_failed or messages.has_failed)
