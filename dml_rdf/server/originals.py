"""A work's own file, for `--originals`. A request names a document, never a path, so no other file can be had."""

import json
import os
from functools import partial
from typing import NamedTuple
from urllib.parse import quote

from starlette.exceptions import HTTPException

from dml_rdf.collection.harvest.sources import scan_in
from dml_rdf.collection.library.library import Library
from dml_rdf.collection.library.works import WorkOrigin
from dml_rdf.extraction.planning import split
from dml_rdf.markup.decoding import read_chunks
from dml_rdf.model.document import Document
from dml_rdf.model.limits import Budget
from dml_rdf.model.problems import Failure, Unreadable
from dml_rdf.server.views import link
from dml_rdf.sources.files.archives import Archive, closing_archives
from dml_rdf.sources.files.listing import stamp_at
from dml_rdf.sources.files.local import file_document
from dml_rdf.sources.formats import media_type_of, with_media_type
from dml_rdf.sources.kinds import Session

_LARGEST_UNPACKED = 256 << 20


class OriginalLink(NamedTuple):
    address: str
    label: str


def original_link(library: Library, iri: str, line: int = 0) -> OriginalLink | None:
    """The link to the file of a work, or of a chapter's book, if that is on this machine. A PDF's line is its page."""
    if not (origin := library.origin(iri)):
        return None
    address = link("original", iri=origin.iri)
    if origin.kind != "pdf":
        return OriginalLink(address, "Original file")
    return OriginalLink(f"{address}#page={line}", f"PDF, page {line}") if line else OriginalLink(address, "PDF")


def checked_origin(library: Library, iri: str) -> WorkOrigin:
    """Where the work lies, if its file is still the one that was harvested. Another may have taken its name."""
    if not (origin := library.origin(iri)):
        raise HTTPException(404, "the collection lists no file on this machine for that work")
    if stamp_at(origin.file).split()[:2] != origin.stamp.split()[:2]:  # the size, and the time of the last change
        raise HTTPException(404, "the work's file has changed or gone since it was read; harvest it again")
    return origin


def unpack(origin: WorkOrigin) -> tuple[str, bytes]:
    """The name and content of a work that is packed, or is one record of many."""
    name = os.path.basename(origin.path).removesuffix(".gz")
    iri = origin.iri.rpartition("/")[0]  # of its file, if it is a record
    document = file_document(origin.path, iri)
    with Session() as session:
        if origin.path != origin.file:
            session.shared(closing_archives)
            archive = Archive(origin.file, origin.stamp)
            document = Document(origin.path, iri, partial(archive.open, origin.path), archive, media_type_of(name))
        if origin.is_record:
            records = split(with_media_type(document) or document, scan_in(json.loads(origin.options)), session)
            if found := next((one for one in records if isinstance(one, Document) and one.iri == origin.iri), None):
                name, document = os.path.splitext(name)[0] + "-record.xml", found
        try:
            return name, b"".join(read_chunks(document.open, Budget(_LARGEST_UNPACKED)))
        except Unreadable as failure:
            raise Failure(failure.problem(name).message) from None


def headers_for(origin: WorkOrigin, name: str) -> dict[str, str]:
    """A PDF opens in the browser's viewer. All else is saved, so that none of its scripts runs as one of ours."""
    disposition, media_type = ("inline", "pdf") if origin.kind == "pdf" else ("attachment", "octet-stream")
    return {
        "Content-Type": f"application/{media_type}",
        "Content-Disposition": f"{disposition}; filename*=utf-8''{quote(name, errors='replace')}",
    }
