"""The sources that a collection remembers, each with its options."""

import glob
import json
import os
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from hashlib import blake2b
from pathlib import Path
from typing import Any

from dml_rdf.collection.database import problems_as_json
from dml_rdf.extraction.options import Options, make_options
from dml_rdf.extraction.selection import scan_for
from dml_rdf.model.data import data_path
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.listing import Scan, check_base, is_glob, is_url

_EXTRACTOR = ("model", "rdfa", "markup", "profiles", "sources", "extraction")


@cache
def _extractor() -> bytes:
    """A digest of the code and data that decide what a document gives. A version number might not change with them."""
    code = [path for name in _EXTRACTOR for path in (Path(__file__).parent.parent / name).glob("*.py")]
    data = [*Path(data_path()).glob("*.*"), *Path(data_path("hierarchies")).glob("*.*")]
    return blake2b(b"".join(path.read_bytes() for path in sorted(code) + sorted(data))).digest()


def signature_of(options: Options, *context: object) -> str:
    """Changes when the same file might give another result."""
    digest = blake2b(_extractor() + ascii((asdict(options) | {"strict": None}, context)).encode(), digest_size=8)
    for path in options.vocabularies.values():
        digest.update(Path(path).read_bytes() if os.path.isfile(path) else b"")
    return digest.hexdigest()


def absolute(source: str) -> str:
    if source == "-":
        raise UsageError("standard input cannot be harvested, as it cannot be read again; save it to a file")
    if is_url(source):
        return source
    return (
        os.path.normpath(os.path.join(glob.escape(os.getcwd()), source)) if is_glob(source) else os.path.abspath(source)
    )


@dataclass
class Source:
    id: int
    location: str
    is_sitemap: bool
    rank: int
    here: str
    keywords: dict[str, Any]  # those ever given, and `exclude`
    is_new: bool = False
    is_forgotten: bool = False
    problems: list[Problem] = field(default_factory=list)

    @cached_property
    def options(self) -> Options:
        return Options(**{name: value for name, value in self.keywords.items() if name != "exclude"})

    @cached_property
    def scan(self) -> Scan:
        return scan_for(self.options, self.keywords.get("exclude", ()))

    @cached_property
    def signature(self) -> str:
        return signature_of(self.options, self.location, self.here)

    def change(self, given: Mapping[str, Any]) -> None:
        if "base" in given or "base_folder" in given:
            self.keywords |= {"base": None, "base_folder": None}
            self.here = os.getcwd()
        if given.get("enrich") is False:
            self.keywords["text"] = False
        self.keywords |= given

    def overlaps(self, other: "Source") -> bool:
        if is_url(self.location) or is_url(other.location):
            return is_url(self.location) and self.location.split("/")[:3] == other.location.split("/")[:3]
        stems = [source.location.partition("*")[0].partition("?")[0].partition("[")[0] for source in (self, other)]
        return stems[0].startswith(stems[1]) or stems[1].startswith(stems[0])

    def save(self, database: sqlite3.Connection) -> None:
        database.execute(
            "INSERT OR REPLACE INTO sources VALUES (?, ?, ?, ?, ?, ?, ?)",
            (
                self.id,
                os.fsencode(self.location),
                self.is_sitemap,
                self.rank,
                os.fsencode(self.here),
                json.dumps(self.keywords),
                problems_as_json(self.problems),
            ),
        )


@dataclass(frozen=True)
class Request:
    """What a harvest is asked to do."""

    sources: list[str]
    sitemaps: list[str]
    forget: list[str]
    given: dict[str, Any]  # the options that were named


def make_request(
    sources: Collection[str], sitemaps: Collection[str], forget: Collection[str], keywords: Mapping[str, Any]
) -> Request:
    given = {name: value for name, value in keywords.items() if value is not None}
    exclude = given.pop("exclude", None)
    options = make_options(given)
    given = {name: getattr(options, name) for name in given}
    if exclude is not None:
        given["exclude"] = [exclude] if isinstance(exclude, str) else list(exclude)
    check_base([*sources, *sitemaps, *sitemaps], scan_for(options, ()))  # a sitemap stands for several documents
    for sitemap in sitemaps:
        if not is_url(sitemap):
            raise UsageError(f"--sitemap takes an HTTP or HTTPS URL, not {sitemap}")
    return Request(list(map(absolute, sources)), list(sitemaps), list(map(absolute, forget)), given)


def sources_for(request: Request, database: sqlite3.Connection) -> list[Source]:
    """The sources that this harvest visits, with their options as they now are. The one named last comes last."""
    known = {
        os.fsdecode(location): Source(
            id, os.fsdecode(location), is_sitemap, rank, os.fsdecode(here), json.loads(options)
        )
        for id, location, is_sitemap, rank, here, options, _ in database.execute("SELECT * FROM sources")
    }
    for location in request.forget:
        if location not in known:
            raise UsageError(f"{location} is no source of this collection; it has: {', '.join(known) or 'none'}")
        known[location].is_forgotten = True
    forgotten = [known[location] for location in request.forget]
    number = max((max(source.id, source.rank) for source in known.values()), default=0)
    named = dict.fromkeys([*request.sources, *request.sitemaps])
    for rank, location in enumerate(named, number + 1):
        source = known.setdefault(location, Source(rank, location, False, rank, os.getcwd(), {}, is_new=True))
        source.rank, source.is_sitemap = rank, source.is_sitemap or location in request.sitemaps
        if source.is_forgotten:  # and named again: it starts afresh
            source.keywords, source.is_forgotten = {}, False
    if not known:
        raise UsageError("the collection has no sources yet; name a file, a folder or a URL to harvest")
    chosen = list(named) if named or forgotten else list(known)
    for location in chosen:
        known[location].change(request.given)
    check_base(chosen, Scan(request.given.get("base")))
    # What a forgotten source shares with another must pass to that one, not leave.
    visited = [source for source in known.values() if source.location in chosen or any(map(source.overlaps, forgotten))]
    return sorted(visited, key=lambda source: source.rank)
