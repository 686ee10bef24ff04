"""Many documents, stored and queried together."""

import io
import os
import shutil
import warnings
import weakref
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import IO, TYPE_CHECKING, Any, Self, Unpack

from dml_rdf.api.problems import Problems, stoppable
from dml_rdf.collection.library.filters import FilterKeywords, Filters
from dml_rdf.collection.library.library import open_library
from dml_rdf.collection.library.statements import MOST_COUNTED
from dml_rdf.collection.library.works import Count
from dml_rdf.collection.store.database import CollectionError, prepare
from dml_rdf.display.tables import MOST_LISTED, counts_view, documents_view
from dml_rdf.display.views import Shown, Span, View
from dml_rdf.display.wording import Names
from dml_rdf.model.options import FilePath, Several, with_keywords
from dml_rdf.model.problems import ArgumentError, Problem, UsageError
from dml_rdf.system import with_home
from dml_rdf.writers.rdf.table import load_json, open_writer, rdf_format

if TYPE_CHECKING:
    import rdflib

    from dml_rdf.api.listings import Catalogue, Hits, Links
    from dml_rdf.api.result import Rows, Statement
    from dml_rdf.collection.harvest.counts import Summary
    from dml_rdf.collection.harvest.sources import HarvestKeywords


class Collection(Shown):
    """The collection in the folder `path`, made if there is none. With no path it is temporary."""

    def __init__(self, path: FilePath | None = None, *, create: bool = True) -> None:
        self._remove: Callable[[], object] | None = None
        if path is None:
            from tempfile import mkdtemp

            path = mkdtemp(prefix="dml-rdf-")
            self._remove = weakref.finalize(self, shutil.rmtree, path, ignore_errors=True)
        prepare(path := with_home(os.fspath(path)), create=create)
        self.path = os.path.abspath(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Lets go of the index's files, and deletes a temporary collection."""
        from dml_rdf.sparql.running import close_idle_children

        close_idle_children()
        if self._remove:
            self._remove()

    @stoppable()
    def harvest(
        self,
        *sources: Several,
        forget: Several = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        on_problem: Callable[[Problem], object] | None = None,
        **options: Unpack["HarvestKeywords"],
    ) -> "Summary":
        """Read what is new or changed in the sources, or, with none named, in all that were harvested before.

        `sitemap`, `oai`, `oai_set` and `oai_prefix` name web sources. These, `forget`, `exclude`, `prune` and the
        reading options are as in the command.

        Gives the numbers `added`, `changed`, `unchanged`, `removed`, `failed` and `skipped`. A document that fails
        raises nothing: see `problems()`. A harvest waits for one that is already running.
        """
        from dml_rdf.api.harvesting import harvest_into
        from dml_rdf.collection.harvest.sources import make_request

        request = make_request(sources, forget=forget, **options)
        return harvest_into(self.path, request, jobs=jobs, scheduler=scheduler, on_problem=on_problem)

    @stoppable()
    def query(self, query: str, *, bindings: Mapping[str, Any] | None = None, timeout: float | None = None) -> "Rows":
        """Run a SPARQL query. Each document is a named graph, and the default graph is their union.

        `bindings` gives values to variables, and `timeout` is in seconds.
        """
        from dml_rdf.api.result import Rows
        from dml_rdf.collection.index.snapshots import Index
        from dml_rdf.sparql.query import make_query
        from dml_rdf.sparql.running import answer

        return Rows(Index(self.path).answer(make_query(query, bindings), partial(answer, timeout=timeout)), {})

    @stoppable()
    def catalogue(self, *, duplicates: bool = False, **filters: Unpack[FilterKeywords]) -> "Catalogue":
        """The record of each work that passes the filters; with `duplicates`, of those that seem to be one."""
        from dml_rdf.api.listings import Catalogue, Duplicates

        chosen = Filters(**filters)
        with open_library(self.path) as library:
            found = Duplicates(library.duplicates(chosen)) if duplicates else Catalogue(library.records(chosen))
            found.notes = notes = library.enrichment_notes("metadata")
        if not found and chosen and not filters.get("missing") and not duplicates:
            notes.append("No work passes the filters; counts() lists the values that they can take.")
        return found

    @stoppable()
    def search(self, words: str, *, limit: int | None = 20, **filters: Unpack[FilterKeywords]) -> "Hits":
        """The passages with all the words in any form, or else the closest. Also "exact", prefix* and -excluded."""
        from dml_rdf.api.listings import Hits

        _check_words(words)
        if limit is not None and not (isinstance(limit, int) and limit >= 0):
            raise UsageError("--limit is a number of hits")
        chosen = Filters(**filters)
        with open_library(self.path) as library:
            found = library.hits(words, chosen, limit=limit)
            notes, unsearched = library.search_notes(words, chosen, found, limit), library.text_notes()
        hits = Hits.of(found, notes + unsearched if found else notes)
        if unsearched and not found:  # a script would take the empty list for an answer
            warnings.warn(with_keywords(" ".join(unsearched)), stacklevel=3)
        return hits

    @stoppable()
    def counts(self, words: str | None = None, **filters: Unpack[FilterKeywords]) -> dict[str, dict[str, int]]:
        """The number of works by creator, subject, kind, type, language and year, of those that hold the words."""
        from dml_rdf.display.listings import WorkCounts

        _check_words("" if words is None else words)
        with open_library(self.path) as library:
            counted = library.all_counts(Filters(**filters), words)
            by_label = {field: _by_label(counts) for field, counts in counted.items()}
            return WorkCounts(by_label, library.enrichment_notes("metadata"))

    @stoppable()
    def links(self, *, broken: bool = False) -> "Links":
        """Each link from one document to another; or, if `broken`, each link whose file or id is missing."""
        from dml_rdf.api.listings import Links

        with open_library(self.path) as library:
            found = library.broken_links() if broken else list(library.links_between())
            ends = {iri for link in found for iri in link[:2] if iri}
            books = library.wholes(ends)
            listing = Links((link._asdict() for link in found), library.titles({*ends, *books.values()}), books)
            listing.notes = library.enrichment_notes("links")
        return listing

    @stoppable()
    def verify(self) -> list[str]:
        """Check the database and the indexes. Returns a sentence for each index that had to be rebuilt."""
        from dml_rdf.collection.verify import verify

        return verify(self.path)

    @stoppable()
    def export(
        self,
        format: str | None = None,
        output: IO[bytes] | FilePath | None = None,
        *,
        context: Any = None,
        frame: Any = None,
    ) -> str | None:
        """Every statement as it was written: as text, or into `output`, a path or a binary file."""
        if isinstance(output, str | os.PathLike):
            from dml_rdf.writers.destination import open_destination

            with open_destination(os.fspath(output)) as destination:
                with open_library(self.path) as library:
                    destination.refuse_to_overwrite(library.files_in_use())
                name = rdf_format(format, os.fspath(output)).name
                return self.export(name, destination.file, context=context, frame=frame)
        buffer = io.BytesIO()
        writer = open_writer(rdf_format(format, None), output or buffer, load_json(context), load_json(frame))
        with open_library(self.path) as library:
            for iri, statements in library.graphs():
                writer.write(statements, iri)
            writer.close(library.declared_prefixes())
        return None if output else buffer.getvalue().decode()

    @stoppable()
    def graph(self, iri: str | None = None, *, normalize: bool = False) -> "rdflib.Graph":
        """An rdflib graph of all the documents, or of the one named `iri`. `normalize` spells values as rdflib does."""
        from dml_rdf.writers.rdf.rdflib_terms import new_graph

        with open_library(self.path) as library:
            if iri and not library.document(str(iri)):
                raise CollectionError(f"the collection has no document {iri}; documents() lists them")
            batches = library.graphs(iri and str(iri))
            statements = (statement for _, batch in batches for statement in batch)
            return new_graph(statements, library.declared_prefixes(), normalize=normalize)

    def status(self) -> dict[str, Any]:
        """The numbers of `documents`, distinct `triples` and `failed` documents, the `format` and the `sources`."""
        with open_library(self.path) as library:
            return library.status()

    def documents(self) -> list[dict[str, Any]]:
        """Each document's `iri`, `path`, `host`, `triples`, `title`, `creators`, `date` and `state`."""
        with open_library(self.path) as library:
            return library.documents()

    def problems(self) -> list[Problem]:
        """The problems found when each source and document was last read."""
        with open_library(self.path) as library:
            encodings = {source: options.get("encoding") for source, options in library.source_options().items()}
            found = Problems(library.problems(), encodings=encodings)
            found.is_of_nothing = not library.has_documents()
        return found

    def locate(
        self, subject: str | None = None, predicate: str | None = None, object: str | None = None
    ) -> "list[Statement]":
        """The statements that match, with file and line. IRIs may be CURIEs; `object` also matches a literal's text."""
        from dml_rdf.api.result import public_statements
        from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms

        pattern = [None if term is None else str(term) for term in (subject, predicate, object)]
        with open_library(self.path) as library:
            return public_statements(list(library.locate(*pattern)), RdflibTerms())

    def _view(self) -> View:
        try:
            with open_library(self.path, keeps_answers=True) as library:
                total, failed = library.documents_and_failures()
                documents = library.documents(MOST_LISTED)
                counts = library.overview()
                names = Names(library.declared_prefixes())
        except CollectionError as error:
            return [[Span("The collection is closed." if self._remove else str(error))]]
        if not total:
            return [[Span("The collection is empty:", "strong"), Span("harvest() adds the files that are markup.")]]
        note = f"These counts cover the first {MOST_COUNTED:,} of {counts.statements:,} statements; a query counts all."
        return [
            *documents_view(documents, total, failed),
            *([[Span(note, "faint")]] if counts.statements > MOST_COUNTED else []),
            counts_view(counts.classes, names, "class", "classes", "instances"),
            counts_view(counts.properties, names, "property", "properties", "triples"),
        ]


def _check_words(words: object) -> None:
    if not isinstance(words, str):
        raise ArgumentError(f"the words to search for are one string, not {type(words).__name__}")


def _by_label(counts: list[Count]) -> dict[str, int]:
    """Give the number of works by label. People who share a name are told apart by their ORCIDs."""
    shared = Counter(count.label for count in counts)
    return {label if shared[label] == 1 or value == label else f"{label} ({value})": n for value, label, n, _ in counts}
