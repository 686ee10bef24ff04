"""Signatures, which say whether a stored document would still be read in the same way."""

import os
from functools import cache
from hashlib import blake2b
from pathlib import Path
from pyexpat import EXPAT_VERSION

from dml_rdf.model.options import Options
from dml_rdf.version import EXTRACTOR_VERSION

_PARSERS = ("lxml", "turbohtml", "pyoxigraph")


@cache
def _installed(package: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""


def signature_of(options: Options, *context: object) -> str:
    """It changes with the extractor, its parsers, the options, the files that they name, and the `context`."""
    parsers = [EXPAT_VERSION, *map(_installed, _PARSERS), options.microformats and _installed("mf2py")]
    facts = (EXTRACTOR_VERSION, parsers, options._replace(strict=False), context)
    digest = blake2b(ascii(facts).encode(), digest_size=8)
    for path in [*options.vocabularies.values(), *options.mappings]:
        digest.update(Path(path).read_bytes() if os.path.isfile(path) else b"")
    return digest.hexdigest()
