"""The documents in a listed file or URL."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING

from dml_rdf.model.document import Document
from dml_rdf.model.extras import MissingExtra, require
from dml_rdf.model.problems import Problem
from dml_rdf.sources.listing import Item, Scan
from dml_rdf.sources.local import file_document, stream_document

if TYPE_CHECKING:
    from dml_rdf.sources.warc import Captures
    from dml_rdf.sources.web import Client


class Opener(ExitStack):
    """Holds what a run's items share: one web client, and one choice of captures among its `warcs`."""

    def __init__(self, warcs: Sequence[str] = ()) -> None:
        super().__init__()
        self._warcs = warcs
        self._captures: Captures | None = None

    @cached_property
    def client(self) -> "Client":
        require("web", "reading a URL")
        from dml_rdf.sources.web import Client

        client = Client()
        self.callback(client.close)
        return client

    def documents_in(self, item: Item, scan: Scan, max_size: int) -> Iterator[Document | Problem]:
        """Candidates: one without a media type may prove not to be markup."""
        if item.kind == "archive":
            from dml_rdf.sources.archives import Archive

            yield from Archive(item.path, item.stamp).documents(item.iri, scan.wants_member)
        elif item.kind == "warc":
            yield from self._captured(item.path, scan, max_size)
        elif item.kind == "url":
            page = self.client.page(item, max_size)
            if page.problem and item.site and page.is_withdrawn:
                page.problem = page.problem._replace(severity="warning")
            yield page.problem or page.document(item)
        elif item.kind == "stdin":
            yield stream_document(sys.stdin.buffer, item.path, item.iri, item.root)
        else:
            yield file_document(item.path, item.iri, item.root, once=item.kind == "pipe")

    def _captured(self, path: str, scan: Scan, max_size: int) -> Iterator[Document | Problem]:
        try:
            require("warc", "reading a WARC file")
        except MissingExtra as error:  # the other files of a folder can still be read
            yield Problem("error", "unreadable-file", str(error), path, 1)
            return
        from dml_rdf.sources.warc import Captures

        if path not in self._warcs:
            with Captures([path]) as captures:
                yield from captures.documents(path, scan, max_size)
            return
        self._captures = self._captures or self.enter_context(Captures(self._warcs))
        yield from self._captures.documents(path, scan, max_size)
