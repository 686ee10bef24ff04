"""The sources that a collection remembers, each with its options."""

import glob
import json
import os
import re
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from hashlib import blake2b
from pathlib import Path
from typing import Any

from dml_rdf.collection.database import problems_as_json
from dml_rdf.extraction.options import given_options
from dml_rdf.extraction.selection import scan_for
from dml_rdf.model.data import data_path
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.listing import Scan, check_base, is_glob, is_url

_EXTRACTOR = ("model", "rdfa", "markup", "doctypes", "syntaxes", "sources", "extraction")


@cache
def _extractor() -> bytes:
    """A digest of the code and data that decide what a document gives. A version number might not change with them."""
    code = [path for name in _EXTRACTOR for path in (Path(__file__).parent.parent / name).glob("*.py")]
    data = [*Path(data_path()).glob("*.*"), *Path(data_path("hierarchies")).glob("*.*")]
    return blake2b(b"".join(path.read_bytes() for path in sorted(code) + sorted(data))).digest()


def signature_of(options: Options, *context: object) -> str:
    """Changes when the same file might give another result."""
    digest = blake2b(_extractor() + ascii((options._replace(strict=False), context)).encode(), digest_size=8)
    for path in options.vocabularies.values():
        digest.update(Path(path).read_bytes() if os.path.isfile(path) else b"")
    return digest.hexdigest()


def absolute(source: str) -> str:
    if source == "-":
        raise UsageError("standard input cannot be harvested, as it cannot be read again; save it to a file")
    if not source:
        raise UsageError("a source is empty; name a file, a folder or a URL")
    if is_url(source):
        return source
    return (
        os.path.normpath(os.path.join(glob.escape(os.getcwd()), source)) if is_glob(source) else os.path.abspath(source)
    )


@dataclass
class Source:
    id: int
    location: str
    kind: str  # path, glob, url or sitemap
    rank: int
    here: str
    keywords: dict[str, Any]  # those ever given, and `exclude`
    is_new: bool = False
    is_forgotten: bool = False
    is_pruned: bool = False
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
        self.keywords |= given

    @property
    def is_remote(self) -> bool:
        return self.kind in ("url", "sitemap")

    @cached_property
    def stem(self) -> str:
        """What all its files' paths start with: for a glob the folder above its first wildcard, for a URL its site."""
        if self.is_remote:
            return "/".join(self.location.split("/")[:3]) + "/"
        fixed = os.path.dirname(re.split(r"[*?[]", self.location)[0]) if self.kind == "glob" else self.location
        return os.path.join(fixed, "")

    def overlaps(self, other: "Source") -> bool:
        return self.stem.startswith(other.stem) or other.stem.startswith(self.stem)

    def save(self, database: sqlite3.Connection) -> None:
        database.execute(
            "INSERT OR REPLACE INTO sources VALUES (?, ?, ?, ?, ?, ?, ?)",
            (
                self.id,
                os.fsencode(self.location),
                self.kind,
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
    prune: bool


def make_request(
    sources: Collection[str],
    sitemaps: Collection[str],
    forget: Collection[str],
    keywords: Mapping[str, Any],
    *,
    prune: bool,
) -> Request:
    given = {name: value for name, value in keywords.items() if value is not None}
    exclude = given.pop("exclude", None)
    given = given_options(given)
    options = Options(**given)
    if exclude is not None:
        given["exclude"] = [
            os.fspath(pattern) for pattern in ([exclude] if isinstance(exclude, str | os.PathLike) else exclude)
        ]
    check_base([*sources, *sitemaps, *sitemaps], scan_for(options, ()))  # a sitemap stands for several documents
    for sitemap in sitemaps:
        if not is_url(sitemap):
            raise UsageError(f"--sitemap takes an HTTP or HTTPS URL, not {sitemap}")
    return Request(list(map(absolute, sources)), list(sitemaps), list(map(absolute, forget)), given, prune)


def _remembered(database: sqlite3.Connection) -> dict[str, Source]:
    return {
        os.fsdecode(location): Source(id, os.fsdecode(location), kind, rank, os.fsdecode(here), json.loads(options))
        for id, location, kind, rank, here, options, _ in database.execute("SELECT * FROM sources")
    }


def _with_neighbours(chosen: list[Source], known: Collection[Source]) -> list[Source]:
    """Sources that may list one file are visited together, the one last given options coming last.

    A site is not visited for a neighbour's sake, unless that neighbour is leaving and might take its pages along.
    """
    ids = {source.id for source in chosen}
    near = [source for source in chosen if source.is_forgotten or not source.is_remote]
    visited = [source for source in known if source.id in ids or any(map(source.overlaps, near))]
    return sorted(visited, key=lambda source: (source.rank, -source.id))


def sources_for(request: Request, database: sqlite3.Connection) -> list[Source]:
    """The sources that this harvest visits, with their options as they now are."""
    known = _remembered(database)
    for location in request.forget:
        if location not in known:
            raise UsageError(f"{location} is no source of this collection; it has: {', '.join(known) or 'none'}")
        known[location].is_forgotten = True
    number = max((max(source.id, source.rank) for source in known.values()), default=0)
    named = dict.fromkeys([*request.sources, *request.sitemaps])
    for rank, location in enumerate(named, number + 1):
        kind = "url" if is_url(location) else "glob" if is_glob(location) else "path"
        source = known.setdefault(location, Source(rank, location, kind, 0, os.getcwd(), {}, is_new=True))
        source.kind = "sitemap" if location in request.sitemaps else source.kind
        if request.given:  # merely naming a file of an enriched folder must not undo that
            source.rank = rank
        if source.is_forgotten:  # and named again: it starts afresh
            source.keywords, source.is_forgotten = {}, False
    if not known:
        raise UsageError("the collection has no sources yet; name a file, a folder or a URL to harvest")
    only_forgets = request.forget and not request.given
    chosen = [known[location] for location in named or ([] if only_forgets else known)]
    for source in chosen:
        source.change(request.given)
        source.is_pruned = request.prune
    check_base([source.location for source in chosen], Scan(request.given.get("base")))
    return _with_neighbours([*chosen, *(known[location] for location in request.forget)], known.values())


def sources_left_behind(ids: Collection[int], urls: Collection[str], database: sqlite3.Connection) -> list[Source]:
    """The sources with these `ids`, and those on the site of one of the `urls`."""
    known = _remembered(database).values()
    chosen = [source for source in known if source.id in ids or any(url.startswith(source.stem) for url in urls)]
    return _with_neighbours(chosen, known)
