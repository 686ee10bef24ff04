"""Catalogues, search hits and links: lists of plain dicts that show as tables."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, Self, SupportsIndex, overload

from dml_rdf.api.problems import as_problems, stoppable
from dml_rdf.api.result import refuse_column_name
from dml_rdf.display.listings import Completeness, between_works, catalogue_view, hits_view, links_as_graph, links_view
from dml_rdf.display.scenes import MAX_NODES, Scene, compose
from dml_rdf.display.tables import errors_view, notes_view
from dml_rdf.display.views import Shown, View
from dml_rdf.model.installed import require
from dml_rdf.model.options import with_keywords
from dml_rdf.model.problems import Problem
from dml_rdf.record.fields import WORK_FIELDS
from dml_rdf.writers.destination import open_destination
from dml_rdf.writers.rows.formats import (
    CATALOGUE_FORMATS,
    LISTING_FORMATS,
    Row,
    RowFormat,
    Sheet,
    catalogue_sheet,
    choose_format,
    write_rows,
)

if TYPE_CHECKING:
    import networkx
    import pandas

    from dml_rdf.collection.library.search import Hit
    from dml_rdf.display.pictures import Picture


class Listing(Shown, list[Row]):
    """A list of dicts that shows as a table. It equals the plain list, which is what `-f json` prints."""

    columns: ClassVar[Sequence[str]]
    formats: ClassVar[Mapping[str, RowFormat]] = LISTING_FORMATS
    _main_columns: ClassVar[Sequence[str]]

    def __init__(self, rows: Iterable[Row] = (), notes: Sequence[str] = ()) -> None:
        super().__init__(rows)
        self.notes = notes  # what to know about the list as a whole; they name the command's flags

    @overload
    def __getitem__(self, index: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Row | Self:
        refuse_column_name(index)
        if not isinstance(index, slice):
            return super().__getitem__(index)
        some = type(self)(super().__getitem__(index))
        vars(some).update(vars(self))
        return some

    def _with_notes(self, view: View) -> View:
        """Add the notes to a view, straight under its heading, as the table may be long."""
        return [view[0], *notes_view(self.notes), *view[1:]]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each dict and a column for each key. A list stays a list, ready for `explode`."""
        require("notebook", "to_pandas()", "pandas")
        from dml_rdf.display.frames import listing_frame

        return listing_frame(self.columns, self)

    def write(self, output: str | os.PathLike[str] | None = None, format: str | None = None) -> None:
        """Replace the file `output`, or print. The format is one of `formats`: by default, that of the suffix."""
        path = None if output in (None, "-") else os.fspath(output)
        chosen = choose_format(self.formats, format, path)
        with open_destination(path) as destination:
            sheet = Sheet(self.columns, self, self._main_columns)
            write_rows(sheet, chosen, destination.file, is_file=path is not None)


class Catalogue(Listing):
    """A record for each work. If it was read straight from sources, `problems` are those that were met."""

    columns = catalogue_sheet(()).columns
    _main_columns = catalogue_sheet(()).main_columns
    formats = CATALOGUE_FORMATS

    def __init__(
        self, records: Iterable[Row] = (), problems: list[Problem] | None = None, notes: Sequence[str] = ()
    ) -> None:
        super().__init__(records, notes)
        self.problems = as_problems(problems or [])

    def completeness(self) -> Completeness:
        """A dict of the number of works that have each field. It shows as a bar chart."""
        return Completeness(self, WORK_FIELDS, self.notes)

    def _view(self) -> View:
        return self._with_notes(catalogue_view(self)) + errors_view(self.problems)


class Duplicates(Catalogue):
    """The works that seem to be one, side by side. Each record also has its `group`'s number, and what it `shares`."""

    columns = catalogue_sheet((), of_duplicates=True).columns
    _main_columns = catalogue_sheet((), of_duplicates=True).main_columns


class Hits(Listing):
    """What a search found, best first."""

    columns = ("document", "title", "section", "section_title", "snippet", "path", "line", "partial")
    _main_columns = ("path", "line", "title", "section_title", "snippet")
    _marks: Mapping[str, Sequence[tuple[int, int]]] = {}  # the start and end of each matching word, by snippet
    _trails: Mapping[tuple[str, str | None], list[str]] = {}  # the titles that lead there, by document and section

    @classmethod
    def of(cls, found: "list[Hit]", notes: Sequence[str] = ()) -> Self:
        hits = cls(({column: getattr(hit, column) for column in cls.columns} for hit in found), notes)
        hits._marks = {hit.snippet: hit.marks for hit in found}
        hits._trails = {(hit.document, hit.section): hit.trail for hit in found}
        return hits

    def _view(self) -> View:
        return self._with_notes(hits_view(self, self._marks, self._trails))


class Links(Listing):
    """The links between documents. The `target` of a broken one is None."""

    columns = ("source", "target", "href", "path", "line")
    _main_columns = ("path", "line", "href", "target")

    def __init__(
        self,
        links: Iterable[Row] = (),
        titles: Mapping[str, str | None] | None = None,
        books: Mapping[str, str] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(links, notes)
        self._titles = titles or {}  # of the documents, by IRI
        self._books = books or {}  # of the chapters, by IRI

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """A node for each document, with its title as `label`, and an edge for each link that is not broken."""
        require("notebook", "to_networkx()", "networkx")
        import networkx

        graph = networkx.MultiDiGraph()
        for link in self:
            if link["target"]:
                graph.add_edge(link["source"], link["target"], href=link["href"], path=link["path"], line=link["line"])
        graph.add_nodes_from((iri, {"label": self._titles.get(iri) or iri}) for iri in list(graph))
        return graph

    @stoppable()
    def draw(self, focus: str | None = None, depth: int = 1, *, max_nodes: int = MAX_NODES) -> "Picture":
        """The works and their links as SVG, or those within `depth` links of the one whose IRI is `focus`."""
        require("notebook", "draw()", "pygraphviz", "networkx")
        from dml_rdf.display.pictures import Picture

        if self.notes:  # a picture has no room for them
            warnings.warn(with_keywords(" ".join(self.notes)), stacklevel=3)
        if not (links := between_works(self, self._books)):
            return Picture(Scene([], [], "No work links to another."))
        scene = compose(links_as_graph(links, self._titles), {}, self._books.get(focus or "", focus), depth, max_nodes)
        return Picture(scene._replace(classes=["document", "", "", "broken link"]))  # the fourth colour is red

    def _view(self) -> View:
        return self._with_notes(links_view(self))
