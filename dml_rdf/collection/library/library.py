"""The one reader of a collection, for `Collection`, the commands and the site."""

import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dml_rdf.collection.library.duplicates import Duplicates
from dml_rdf.collection.library.filters import Filters
from dml_rdf.collection.library.links import Links
from dml_rdf.collection.library.reader import kept, storable
from dml_rdf.collection.library.search import Hit, Search
from dml_rdf.collection.store.database import connected
from dml_rdf.collection.store.problems import PROBLEM_COLUMNS, problem_from
from dml_rdf.collection.store.schema import FORMAT_VERSION
from dml_rdf.model.problems import Problem, printable

_MOST_NAMED = 3  # sources, in a note


class Library(Search, Duplicates, Links):
    """All that can be asked of a collection. Its bases read the contents, and it adds how the harvests went."""

    def status(self) -> dict[str, Any]:
        def count(rows: str) -> int:
            return int(self.database.execute(f"SELECT count(*) FROM ({rows})").fetchone()[0])

        errors = [problem for problem in self.problems("source", "file") if problem.severity == "error"]
        return {
            "documents": count("SELECT 1 FROM documents WHERE digest IS NOT NULL"),
            "triples": count("SELECT DISTINCT subject, predicate, object FROM statements"),
            "failed": count("SELECT 1 FROM documents WHERE has_failed") + len(errors),
            "format": FORMAT_VERSION,
            "sources": [
                {"source": location, "options": {k: v for k, v in options.items() if v is not None}}
                for location, options in self.source_options().items()
            ],
            **({"unread": [{"source": error.source, "cause": error.message} for error in errors]} if errors else {}),
        }

    def has_documents(self) -> bool:
        return self.database.execute("SELECT 1 FROM documents LIMIT 1").fetchone() is not None

    def documents_and_failures(self) -> tuple[int, int]:
        total, failed = self.database.execute("SELECT count(*), coalesce(sum(has_failed), 0) FROM documents").fetchone()
        return total, failed

    def source_options(self) -> dict[str, dict[str, Any]]:
        """Give the options of each source, by its location."""
        sources = self.database.execute("SELECT location, options FROM sources ORDER BY rank")
        return {os.fsdecode(location): json.loads(options) for location, options in sources}

    def files_in_use(self) -> Iterator[str]:
        """Yield what no output may overwrite: the collection's own files, and the files that it was made from."""
        yield from (os.path.join(self.folder, name) for name in os.listdir(self.folder))
        yield from filter(None, [options.get("corrections") for options in self.source_options().values()])
        read = "SELECT path FROM files WHERE is_part OR id IN (SELECT file FROM documents)"
        yield from [os.fsdecode(path) for (path,) in self.database.execute(read)]

    def problems(self, *owners: str) -> Iterator[Problem]:
        """Yield the problems of sources, files and documents, or of some of these `owners`."""
        for owner in owners or ("source", "file", "document"):
            rows = self.database.execute(
                f"SELECT {PROBLEM_COLUMNS} FROM problems CROSS JOIN {owner}s USING (id) WHERE owner = ? "
                f"ORDER BY {'rank' if owner == 'source' else 'path'}, id, position",
                [owner],
            )
            yield from (problem_from(*row) for row in rows)

    @kept(1)
    def problem_counts(self) -> list[tuple[str, str, int]]:
        """List each code with its severity and its number of problems, the commonest first."""
        counting = "SELECT code, severity, count(*) FROM problems GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2"
        return self.database.execute(counting).fetchall()

    def problems_with(self, code: str, offset: int, limit: int) -> list[tuple[str | None, Problem]]:
        """Give a page of the problems of one code, each with the IRI of its document, if it is a document's."""
        rows = self.database.execute(
            f"SELECT iri, {PROBLEM_COLUMNS} FROM problems LEFT JOIN documents ON owner = 'document' "
            "AND documents.id = problems.id WHERE code = ? ORDER BY owner DESC, problems.id, position LIMIT ? OFFSET ?",
            (storable(code), limit, offset),
        )
        return [(iri, problem_from(*problem)) for iri, *problem in rows]

    def search_notes(self, words: str, filters: Filters, shown: list[Hit], limit: int | None) -> list[str]:
        """Say if a word seems misspelt, if the hits lack words, and if there are more than the `shown` ones."""
        notes = []
        if suggestion := self.suggestion(words):
            notes.append(f"Did you mean: {printable(suggestion)}?")
        if shown and shown[0].partial:
            notes.append("No passage has all the words; these are the closest.")
        if 0 < len(shown) == limit and (total := self.count_hits(words, filters)) > limit:
            notes.append(f"These are the best {limit:,} of {total:,} hits; --limit gives more.")
        return notes

    def text_notes(self) -> list[str]:
        """Say if the text of some source cannot be searched."""
        advice = "has no text, so only its records were searched; harvest it with --text to search the text"
        return self._notes(["text"], advice)

    def enrichment_notes(self, what: str) -> list[str]:
        """Say if some source has only the "metadata" or the "links" that its RDFa states."""
        advice = (
            f"was harvested without --enrich, so it has only the {what} that its RDFa states; harvest it with --full"
        )
        return self._notes(["enrich", "text", "guess"], advice)

    def _notes(self, options: list[str], advice: str) -> list[str]:
        """Give the `advice` for the sources that have none of the `options`."""
        if not self.has_documents():
            return ["This collection has no documents."]
        sources = self.source_options()
        lacking = [name for name, given in sources.items() if not any(map(given.get, options))]
        if len(lacking) == len(sources):
            return [f"This collection {advice}."]
        return [printable(f"The source {name} {advice}.") for name in lacking[:_MOST_NAMED]]


@contextmanager
def open_library(folder: str, timeout: float | None = None, *, keeps_answers: bool = False) -> Iterator[Library]:
    """Open a collection for reading, in one state until the block ends.

    Reading for more than `timeout` seconds raises `TimeoutError`. `keeps_answers` is for whoever asks again and again.
    """
    with connected(folder) as database:
        library = Library(database, folder, keeps_answers=keeps_answers)
        if timeout is None:
            yield library
            return
        alarm = threading.Timer(timeout, database.interrupt)
        alarm.start()
        try:
            yield library
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:
                raise TimeoutError from None
            raise
        finally:
            alarm.cancel()
            alarm.join()
