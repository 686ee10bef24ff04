"""The options with which documents are read. `extraction/options.py` makes them from a caller's keywords."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from dml_rdf.model.limits import MAX_SIZE


class Options(NamedTuple):
    """The options, checked, as values that JSON can hold."""

    base: str | None = None
    base_folder: str | None = None
    host: str | None = None
    rdfa: str | None = None
    enrich: bool = False
    text: bool = False
    role: bool = False
    embedded: bool = False
    microdata: bool = False
    microformats: bool = False
    repair: bool = False
    guess: bool = False
    mappings: Sequence[str] = ()
    expand: bool = False
    vocabularies: Mapping[str, str] = {}
    prefixes: Mapping[str, str] = {}
    encoding: str | None = None
    xinclude: bool = True
    include_root: str | None = None
    max_size: int = MAX_SIZE
    strict: bool = False
    ignore: Collection[str] = ()

    @property
    def enriches(self) -> bool:
        return self.enrich or self.text or self.guess
