"""What a caller hands in as one document."""

import io
import os
from functools import partial
from typing import IO, Any, TypeAlias

from dml_rdf.extraction.options import FilePath
from dml_rdf.extraction.selection import scan_for
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.listing import Item, is_url, list_source
from dml_rdf.sources.local import data_iri, file_document, file_iri, stream_document, unreadable_document
from dml_rdf.sources.opening import Opener

Source: TypeAlias = FilePath | IO[bytes] | Any  # the last is an lxml tree or element


def as_document(source: Source | None, data: bytes | str | None, options: Options) -> tuple[Document, Options]:
    """The options come back changed when the input settles the encoding."""
    if (source is None) == (data is None):
        raise TypeError("give either a source (a path, a URL, a binary file or an lxml tree) or data=")
    if isinstance(source, str | os.PathLike):
        return _named(_as_path(os.fspath(source)), options), options
    if hasattr(source, "getroottree") or hasattr(source, "docinfo"):
        return _tree(source, options), options
    name = getattr(source, "name", None)
    name = name if isinstance(name, str) and not name.startswith("<") else None
    if source is not None and not hasattr(source, "read"):
        raise TypeError(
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
    return document if data is None else document._replace(open=partial(io.BytesIO, data), once=False), options


def _gives_text(file: Any) -> bool:
    try:
        return isinstance(file, io.TextIOBase) or isinstance(file.read(0), str)
    except Exception:  # reading it in earnest will report the cause
        return False


def _as_path(source: str) -> str:
    """The path of a `file:` URL on this machine, and anything else as it is."""
    if source[:6].lower() != "file:/":
        return source
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    try:
        url = urlsplit(source)
    except ValueError:
        return source
    return url2pathname(url.path) if url.netloc.lower() in ("", "localhost") else source


def _named(source: str, options: Options) -> Document:
    """A source that cannot be had is a document that says why when it is opened."""
    if source.lstrip().startswith("<") and not os.path.exists(source):
        raise UsageError("the source looks like markup, not a path; pass markup as data=")
    scan = scan_for(options, ())
    found: Item | Document | Problem | None = None
    if is_url(source) or not os.path.isdir(source):
        found = next(list_source(source, scan), None)
    if found is None or (isinstance(found, Item) and (found.kind in ("archive", "warc") or not found.is_named)):
        raise UsageError(f"{source} stands for many documents; harvest it into a dml_rdf.Collection()")
    if isinstance(found, Item):
        with Opener() as opener:
            found = next(opener.documents_in(found, scan, options.max_size))
    if isinstance(found, Document):
        return found
    return unreadable_document(found, options.base or (source if is_url(source) else file_iri(source)))


def _tree(source: Any, options: Options) -> Document:
    from lxml import etree

    element = source.getroot() if hasattr(source, "docinfo") else source
    path = _as_path(element.getroottree().docinfo.URL or "")
    if path and not is_url(path):
        return file_document(path, options.base, options.include_root)._replace(tree=element)
    iri = options.base or path or data_iri(etree.tostring(element))
    return stream_document(io.BytesIO(), path or "<tree>", iri, options.include_root)._replace(tree=element)
