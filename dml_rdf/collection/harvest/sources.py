"""What a harvest is asked to do, the sources that a collection remembers, and the choice of those to visit."""

import json
import os
import sqlite3
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from hashlib import blake2b
from pathlib import Path
from pyexpat import EXPAT_VERSION
from typing import Any, NamedTuple

from dml_rdf.collection.store.problems import save_problems
from dml_rdf.extraction.options import given_options, path_list
from dml_rdf.extraction.planning import scan_for
from dml_rdf.model.options import Keywords, Options, Several
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.kinds import Scan, Source, SourceKind
from dml_rdf.sources.table import SITEMAP, SOURCE_KINDS, check_base, remote_source, repository_source, source_named
from dml_rdf.sources.urls import Login
from dml_rdf.version import EXTRACTOR_VERSION

_PARSERS = ("lxml", "turbohtml", "pyoxigraph")


class HarvestKeywords(Keywords, total=False):
    """The reading options, and the keywords that name web sources and say what is to be left out or removed."""

    sitemap: Several
    oai: Several
    oai_set: Several
    oai_prefix: str | None
    exclude: Several
    prune: bool


class Request(NamedTuple):
    """What a harvest is asked to do. Locations are absolute."""

    sources: list[Source]
    forget: dict[str, str]  # each as it was typed, and its location
    given: dict[str, Any]  # the options that were named, and `exclude` and `oai_prefix`
    prune: bool
    defaults: Mapping[str, dict[str, Any]] = {}  # by location, the options that a source starts with if it is new


def make_request(sources: Iterable[Several], *, forget: Several = None, **keywords: Any) -> Request:
    """Check what a harvest is asked to do, before anything is written. The keywords are `HarvestKeywords`."""
    sitemaps, urls, sets = (path_list(keywords.pop(name, None)) for name in ("sitemap", "oai", "oai_set"))
    prefix, exclude, prune = (keywords.pop(name, None) for name in ("oai_prefix", "exclude", "prune"))
    given = given_options(keywords) | ({} if exclude is None else {"exclude": path_list(exclude)})
    if (sets or prefix) and not urls:
        raise UsageError("--oai-set and --oai-prefix need the repository that they are for: name it with --oai")
    given |= {"oai_prefix": prefix} if prefix else {}
    scan = scan_in(given)

    def absolute(name: str) -> Source:
        if not name:
            raise UsageError("a source is empty; name a file, a folder or a URL")
        source = source_named(name, scan)
        return source._replace(location=source.kind.absolute(source.location))

    repositories = [repository_source(url, name, scan) for url in urls for name in sets or [""]]
    named = [*map(absolute, path_list(*sources)), *(remote_source(url, SITEMAP, scan) for url in sitemaps)]
    named = list({source.location: source for source in named + repositories}.values())
    check_base(named, scan)
    # A repository's records hold no RDFa, so without enrichment they would give nothing.
    defaults = {source.location: {"enrich": True} for source in repositories}
    return Request(named, {name: absolute(name).location for name in path_list(forget)}, given, bool(prune), defaults)


def options_in(keywords: Mapping[str, Any]) -> Options:
    return Options(**{name: value for name, value in keywords.items() if name in Options._fields})


def scan_in(keywords: Mapping[str, Any]) -> Scan:
    return scan_for(options_in(keywords), keywords.get("exclude", ()))._replace(oai_prefix=keywords.get("oai_prefix"))


@cache
def installed_version(package: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""


def signature_of(options: Options, *context: object) -> str:
    """A digest of how documents are read: the extractor, its parsers, the options, their files, and the `context`."""
    parsers = [EXPAT_VERSION, *map(installed_version, _PARSERS), options.microformats and installed_version("mf2py")]
    facts = (EXTRACTOR_VERSION, parsers, options._replace(strict=False), context)
    digest = blake2b(ascii(facts).encode(), digest_size=8)
    for path in options.files:
        digest.update(Path(path).read_bytes() if os.path.isfile(path) else b"")
    return digest.hexdigest()


@dataclass
class StoredSource:
    """A row of the `sources` table, and what this harvest has learnt of the source."""

    id: int
    location: str
    kind: SourceKind
    rank: int  # of two sources that list one file, the one with the higher rank reads it
    here: str
    keywords: dict[str, Any]  # all that were ever given for it
    cursor: str | None = None  # what its last listing left to remember: a feed's pages, or a folder's disks
    # The rest is of this harvest alone.
    login: Login | None = None
    is_new: bool = False
    is_forgotten: bool = False
    is_pruned: bool = False
    lacks_file: bool = False  # that its options name, so it was not listed
    problems: list[Problem] = field(default_factory=list)

    @cached_property
    def options(self) -> Options:
        return options_in(self.keywords)

    @cached_property
    def scan(self) -> Scan:
        return scan_in(self.keywords)

    @cached_property
    def signature(self) -> str:
        # Corrections are compared for each work, so that an edit does not have the whole source read again.
        return signature_of(self.options._replace(corrections=None), self.location, self.here)

    @cached_property
    def stem(self) -> str:
        return self.kind.stem(self.location)

    def as_source(self) -> Source:
        return Source(self.location, self.kind, self.scan, self.here, self.cursor, self.login)

    def change_options(self, given: Mapping[str, Any]) -> None:
        if "base" in given or "base_folder" in given:
            self.keywords |= {"base": None, "base_folder": None}
            self.here = os.getcwd()
        self.keywords |= given

    def save(self, database: sqlite3.Connection) -> None:
        """Store the source with its problems, or delete it if it is forgotten."""
        if self.is_forgotten:
            database.execute("DELETE FROM sources WHERE id = ?", [self.id])
            return
        place = (self.id, os.fsencode(self.location), self.kind.name, self.rank, os.fsencode(self.here))
        database.execute(
            "INSERT OR REPLACE INTO sources (id, location, kind, rank, here, options, cursor) "
            "VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*place, json.dumps(self.keywords), self.cursor),
        )
        save_problems(database, "source", self.id, self.problems)


def stored_sources(database: sqlite3.Connection) -> list[StoredSource]:
    rows = database.execute("SELECT id, location, kind, rank, here, options, cursor FROM sources")
    return [
        StoredSource(id, os.fsdecode(location), SOURCE_KINDS[kind], rank, os.fsdecode(here), json.loads(given), cursor)
        for id, location, kind, rank, here, given, cursor in rows
    ]


def with_overlapping(chosen: Collection[StoredSource], known: Iterable[StoredSource]) -> list[StoredSource]:
    """The chosen sources and those that may list the same files, by rank: the last to list a file reads it.

    A server is not visited for another source's sake, unless that one is leaving and might take its pages along.
    """
    ids = {source.id for source in chosen}
    stems = tuple(source.stem for source in chosen if source.is_forgotten or not source.kind.is_remote)

    def is_visited(source: StoredSource) -> bool:
        return source.id in ids or source.stem.startswith(stems) or any(s.startswith(source.stem) for s in stems)

    return sorted(filter(is_visited, known), key=lambda source: (source.rank, -source.id))


def sources_for(request: Request, database: sqlite3.Connection) -> list[StoredSource]:
    """The sources that a harvest visits, with their options as the request changes them."""
    known = {source.location: source for source in stored_sources(database)}
    # A collection may come from another system, whose paths are not absolute on this one.
    locations = [typed if typed in known else location for typed, location in request.forget.items()]
    leaving = [source for location in locations for source in _meant_by(location, known)]
    for source in leaving:
        source.is_forgotten = True
    files = {source.keywords.get("corrections") for source in known.values()} - {None}
    inherited = {"corrections": files.pop()} if len(files) == 1 else {}  # by a new source
    last = max((max(source.id, source.rank) for source in known.values()), default=0)
    for rank, named in enumerate(request.sources, last + 1):
        location, kind, defaults = named.location, named.kind, request.defaults.get(named.location, {})
        source = known.setdefault(location, StoredSource(rank, location, kind, 0, os.getcwd(), {}, is_new=True))
        source.login = named.login
        if kind.is_remote and not kind.is_single(location) and kind != source.kind:
            source.kind, source.keywords = kind, defaults | source.keywords  # it was first taken for a page
        if request.given:  # merely naming a file of an enriched folder must not undo that
            source.rank = rank
        if source.is_new or source.is_forgotten:  # one that is forgotten and named again starts afresh
            source.keywords, source.cursor, source.is_forgotten = inherited | defaults, None, False
    if not known:
        raise UsageError("the collection has no sources yet; name a file, a folder or a URL to harvest")
    only_forgets = request.forget and not request.given
    chosen = [known[source.location] for source in request.sources] or ([] if only_forgets else list(known.values()))
    for source in chosen:
        source.change_options(request.given)
        source.is_pruned = request.prune
    check_base([source.as_source() for source in chosen], Scan(request.given.get("base")))
    return with_overlapping([*chosen, *leaving], known.values())


def _meant_by(location: str, known: Mapping[str, StoredSource]) -> list[StoredSource]:
    """The source at this location or, for a repository's address, all its sets."""
    sets = [source for name, source in known.items() if name.startswith((location + "?set=", location + "&set="))]
    if location not in known and not sets:
        raise UsageError(f"{location} is no source of this collection; it has: {', '.join(known) or 'none'}")
    return [known[location]] if location in known else sets
