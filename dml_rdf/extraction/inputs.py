"""What a caller hands in as one document."""

import io
import os
from collections.abc import Iterable
from functools import partial
from typing import IO, Any, TypeAlias

from dml_rdf.extraction.planning import documents_in, scan_for, split
from dml_rdf.model.document import Document
from dml_rdf.model.options import FilePath, Options
from dml_rdf.model.problems import ArgumentError, Problem, UsageError
from dml_rdf.sources.files.local import as_path, data_iri, file_document, file_iri, stream_document, unreadable_document
from dml_rdf.sources.formats import format_of, with_media_type
from dml_rdf.sources.kinds import Item, Scan, Session
from dml_rdf.sources.table import iri_of, source_named
from dml_rdf.sources.urls import is_url, without_login
from dml_rdf.system import with_home

Source: TypeAlias = FilePath | IO[bytes] | Any  # the last is an lxml tree or element


def as_document(source: Source | None, data: bytes | str | None, options: Options) -> tuple[Document, Options]:
    """The document for a source or for `data`, and the options, which change if the input settles the encoding."""
    if (source is None) == (data is None):
        raise ArgumentError("give either a source (a path, a URL, a binary file or an lxml tree) or data=")
    if isinstance(source, str | os.PathLike):
        return _named(with_home(os.fspath(source)), options), options
    if hasattr(source, "getroottree") or hasattr(source, "docinfo"):
        return _tree(source, options), options
    name = getattr(source, "name", None)
    name = name if isinstance(name, str) and not name.startswith("<") else None
    if source is not None and not hasattr(source, "read"):
        raise ArgumentError(
            f"cannot read a {type(source).__name__}; pass markup as data=, or a path, a file or an lxml tree"
        )
    if source is not None and (not (name or options.base) or _gives_text(source)):
        data = source.read()
    if isinstance(data, str):
        data, options = data.encode("utf-8", "surrogatepass"), options._replace(encoding="utf-8")
    iri = options.base or (file_iri(name) if name else data_iri(data or b""))
    folder = os.path.dirname(os.path.abspath(name)) if name else None
    file: Any = source
    document = stream_document(file, name or "<data>", iri, options.include_root, folder)
    if data is not None:
        document = document._replace(open=partial(io.BytesIO, data), once=False)
    document = with_media_type(document) or document
    if document.once and not format_of(document.media_type).split:
        return document, options  # a stream is read once, and so cannot be searched for records
    with Session() as session:
        return _as_one(split(document, _scan(options), session), iri), options


def _scan(options: Options) -> Scan:
    # As under enrichment, a book is listed itself, before its chapters.
    return scan_for(options._replace(enrich=True))._replace(finds_records=options.enriches)


def is_open(source: object) -> bool:
    """Whether it is a file, an lxml tree or markup, and not the name of something."""
    return isinstance(source, bytes) or any(hasattr(source, name) for name in ("read", "getroottree", "docinfo"))


def _gives_text(file: Any) -> bool:
    try:
        return isinstance(file, io.TextIOBase) or isinstance(file.read(0), str)
    except Exception:  # reading it in earnest will report the cause
        return False


def _named(name: str, options: Options) -> Document:
    """The document at a path or URL. One that cannot be had says why when it is opened."""
    if name.lstrip().startswith("<") and not os.path.exists(name):
        raise UsageError("the source looks like markup, not a path; pass markup as data=")
    source = source_named(name, _scan(options))
    with Session() as session:
        found = next(source.kind.list(source, session), None)
        if isinstance(found, Item) and found.is_named and (found.kind.is_one_work or not found.kind.holds_many):
            return _as_one(documents_in(found, source.scan, options, session), found.iri or iri_of(name))
    if isinstance(found, Problem):
        return unreadable_document(found, options.base or iri_of(name))
    raise _too_many(name)


def _too_many(name: str) -> UsageError:
    return UsageError(f"{name} stands for many documents; use dml_rdf.catalogue(), extract_all() or a Collection()")


def _as_one(opened: Iterable[object], iri: str) -> Document:
    """The first document of a file, with the rest as its chapters. A damaged package has only its faults."""
    documents: list[Document] = []
    faults = []
    for found in opened:
        if isinstance(found, Problem):
            faults.append(unreadable_document(found, iri))
        elif isinstance(found, Document):
            if documents and found.is_record:
                raise _too_many(found.path)
            documents.append(found)
    book, *chapters = documents + faults
    return book._replace(chapters=tuple(chapters))


def _tree(source: Any, options: Options) -> Document:
    from lxml import etree

    element = source.getroot() if hasattr(source, "docinfo") else source
    path = as_path(without_login(element.getroottree().docinfo.URL or ""))
    if path and not is_url(path):
        return file_document(path, options.base, options.include_root)._replace(tree=element)
    iri = options.base or path or data_iri(etree.tostring(element))
    return stream_document(io.BytesIO(), path or "<tree>", iri, options.include_root)._replace(tree=element)
