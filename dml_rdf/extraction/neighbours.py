"""The files beside a document, which its relative references name."""

import os
import re
from collections.abc import Sequence
from typing import IO
from urllib.parse import unquote

from dml_rdf.extraction.planning import scan_for
from dml_rdf.model.document import Document, Forbidden
from dml_rdf.model.iri import resolve
from dml_rdf.model.options import Options
from dml_rdf.sources.table import source_named

_PLACE = re.compile(r"([^:]*://[^/?#]*)(/[^?#]*)(.*)")


def stand_for_many(names: Sequence[str], options: Options) -> bool:
    """Whether these sources are several, or a folder, an archive or the like."""
    sources = [source_named(name, scan_for(options)) for name in names]
    return len(sources) > 1 or not all(source.kind.is_single(source.location) for source in sources)


def relative_path(path: str, start: str) -> str:
    """The reference that leads from the file `start` to `path`. Both have slashes, and begin in the same folder."""
    steps, folders = path.split("/"), start.split("/")[:-1]
    shared = 0
    while shared < min(len(steps) - 1, len(folders)) and steps[shared] == folders[shared]:
        shared += 1
    reference = "../" * (len(folders) - shared) + "/".join(steps[shared:])
    first = reference.partition("/")[0]
    return reference if first and ":" not in first else "./" + reference  # or it would mean something else


def relative_reference(iri: str, base: str) -> str | None:
    """`iri` as a document at `base` can write it without naming a host."""
    target, home = _PLACE.fullmatch(iri), _PLACE.fullmatch(base)
    if not target or not home or target[1] != home[1]:
        return None
    reference = relative_path(target[2], home[2]) + target[3]
    return reference if resolve(reference, base) == iri else None


def path_of(reference: str) -> str:
    return unquote(reference.partition("#")[0].partition("?")[0], errors="surrogateescape")


def path_beside(document: Document, path: str) -> str:
    return os.path.normpath(os.path.join(document.folder or os.path.dirname(document.path), path))


def open_beside(document: Document, path: str) -> IO[bytes]:
    """Opens the file at this path from the document. Raises `Forbidden` if it lies outside the include root."""
    if document.files is None:
        raise Forbidden("this document has no folder; name one with --include-root")
    return document.files.open(path_beside(document, path))


def failure_to_open(document: Document, path: str) -> Exception | None:
    try:
        open_beside(document, path).close()
    except (OSError, ValueError) as failure:  # the latter for a name with a null character
        return failure
    return None
