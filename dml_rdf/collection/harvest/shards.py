"""Harvesting into gzipped N-Quads files, which the workers write themselves, for corpora that no store should hold."""

import gzip
import json
import os
import re
import shutil
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from dml_rdf.collection.harvest.counts import Counts
from dml_rdf.collection.harvest.notices import Value, is_most, page_likeness, values_in
from dml_rdf.collection.harvest.signatures import signature_of
from dml_rdf.collection.harvest.sources import Request, options_in, scan_in
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.extraction.planning import Plan, documents_in
from dml_rdf.extraction.pool import Crash, Pool
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.extras import require
from dml_rdf.model.limits import MIB
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sources.files.listing import stamp_at
from dml_rdf.sources.files.local import source_missing
from dml_rdf.sources.files.watching import watching
from dml_rdf.sources.kinds import Item, Scan, Session, Source, Withdrawn
from dml_rdf.sources.urls import origin_of, without_login
from dml_rdf.sources.web.ahead import giving
from dml_rdf.writers.rdf.ntriples import nquads

_USUAL_FILES = 256  # in a shard
_MOST_FILES = 1024
_MOST_BYTES = 64 * MIB
_SUFFIX = ".nq.gz"
_LOSSES = (
    "damaged-archive",
    "fetch-failed",
    "invalid-sitemap",
    "oai-error",
    "source-missing",
    "unreadable-file",
    "worker-died",
)


@dataclass(frozen=True)
class Shard:
    url: str  # of the folder
    name: str
    items: list[Item]
    options: Options
    scan: Scan


def _fetched(plan: Plan, scan: Scan, session: Session) -> Iterator[Item | Problem]:
    """Each remote document, as an item that holds its bytes. Only one process asks the servers, to stay polite."""
    for item in plan.items():
        if isinstance(item, Problem) or not item.kind.is_remote:
            yield item
            continue
        if item.kind.holds_many:  # a repository is fruitful only if it has records
            plan.fruitful.discard(item.path)
        for found in item.kind.open(item, scan, session):
            if isinstance(found, Document):
                plan.fruitful.update([item.path] if item.kind.holds_many else ())
                yield _held(found, item)
            elif isinstance(found, Withdrawn):
                yield found.warning
            elif isinstance(found, Problem):
                yield found


def _held(document: Document, item: Item) -> Item:
    """Its stamp is a digest, so that an unchanged shard is not written again. A page keeps the site that was asked."""
    with document.open() as file:
        content = file.read()
    served = ascii((document.media_type, document.charset, document.language)).encode()
    stamp = f"{len(content)} {blake2b(served + content).hexdigest()}"
    held = Item(document.path, document.iri, giving([document]), item.root, stamp, item.is_named)
    return held._replace(sites=(origin_of(item.path),)) if document.captured == LIVE else held


def _groups(items: Iterable[Item | Problem], faults: list[Problem]) -> Iterator[list[Item]]:
    """A path's hash ends a group, not its position, so a new file changes one shard and not all that follow."""
    group: list[Item] = []
    size = 0
    for item in items:
        if isinstance(item, Problem):
            faults.append(item)
            continue
        group.append(item)
        size += int(item.stamp.partition(" ")[0] or 0)
        is_last = item.kind.holds_many or zlib.crc32(os.fsencode(item.path)) % _USUAL_FILES == 0
        if is_last or len(group) == _MOST_FILES or size > _MOST_BYTES:
            yield group
            group, size = [], 0
    if group:
        yield group


def _file_system(url: str) -> tuple[Any, str]:
    require("cluster", "--shards", "fsspec")
    import fsspec

    try:
        files, folder = fsspec.core.url_to_fs(url)
    except (ValueError, ImportError) as error:
        raise UsageError(f"cannot write shards to {without_login(url)}: {without_login(str(error))}") from None
    return files, folder


def _write_whole(files: Any, path: str, write: Callable[[IO[bytes]], object]) -> None:
    temporary = f"{path}.{os.urandom(4).hex()}.part"
    with files.open(temporary, "wb") as file:
        write(file)
    files.mv(temporary, path)


def _finished(files: Any, stem: str) -> dict[str, Any] | None:
    """The receipt of an earlier run, if its shard is there and nothing that it read has changed."""
    with suppress(OSError, ValueError, KeyError):
        receipt: dict[str, Any] = json.loads(files.cat_file(stem + ".json"))
        is_current = all(stamp_at(name) == stamp for name, stamp in receipt["watched"].items())
        if is_current and receipt["is_settled"] and files.size(stem + _SUFFIX) == receipt["bytes"]:
            return receipt
    return None


def _add_document(document: Document, options: Options, out: gzip.GzipFile, receipt: dict[str, Any]) -> str:
    """Returns the likeness of a web page, and "" for any other document."""
    is_page = document.captured == LIVE
    values: list[Value] = []
    with SpooledTemporaryFile(32 * MIB) as held:  # an unreadable document adds nothing

        def hold(statements: list[Statement]) -> None:
            held.write(nquads(statements, document.iri).encode())
            if is_page:
                values.extend(values_in(statement[1:3] for statement in statements))

        outcome = read_document(watching(document, receipt["watched"]), options, hold)
        if outcome.is_readable:
            held.seek(0)
            shutil.copyfileobj(held, out)
    receipt["documents"] += outcome.is_readable
    receipt["statements"] += outcome.count if outcome.is_readable else 0
    receipt["read"] += 1
    if outcome.problems:
        receipt["problems"].append(outcome.problems)
    return page_likeness(document, values) if is_page else ""


def write_shard(shard: Shard) -> tuple[bool, dict[str, Any]]:
    """Writes the shard and then its receipt, unless they are current. Returns whether it wrote, and that."""
    files, folder = _file_system(shard.url)
    stem = f"{folder}/{shard.name}"
    if receipt := _finished(files, stem):
        return False, receipt
    faults: list[Problem] = []
    receipt = {"documents": 0, "statements": 0, "read": 0, "problems": [], "faults": faults, "watched": {}}
    receipt |= {"skipped": 0, "pages": []}

    def write(file: IO[bytes]) -> None:
        with gzip.GzipFile("", "wb", 3, file, mtime=0) as out, Session() as session:
            for item in shard.items:
                likeness = ""
                for found in documents_in(item, shard.scan, shard.options, session):
                    if isinstance(found, Document):
                        likeness = _add_document(found, shard.options, out, receipt)
                    elif isinstance(found, Problem):
                        faults.append(found)
                    else:
                        receipt["skipped"] += 1
                receipt["pages"] += [(site, likeness) for site in item.sites]

    _write_whole(files, stem + _SUFFIX, write)
    problems = [*faults, *(problem for problems in receipt["problems"] for problem in problems)]
    is_settled = all(problem.code != "unreadable-file" for problem in problems)
    receipt |= {"bytes": files.size(stem + _SUFFIX), "is_settled": is_settled}
    _write_whole(files, stem + ".json", lambda file: file.write(json.dumps(receipt).encode()))
    return True, receipt


class _Shards:
    def __init__(self, url: str, options: Options, scan: Scan, counts: Counts) -> None:
        self._url = url if "://" in url else os.path.abspath(url)
        self._files, self._folder = _file_system(self._url)
        self._options = options
        self._scan = scan
        self._counts = counts
        self._listed: list[dict[str, Any]] = []
        self._is_complete = True  # no source, archive or page failed as a whole
        self._manifest = f"{self._folder}/manifest.json"
        self._pages: defaultdict[str, Counter[str]] = defaultdict(Counter)  # by site, how many have each likeness
        self._earlier, self._earlier_statements, self._earlier_varied = self._earlier_contents()

    def _earlier_contents(self) -> tuple[set[str], int, set[str]]:
        if not self._files.exists(self._manifest):
            return set(), 0, set()
        try:
            manifest = json.loads(self._files.cat_file(self._manifest))
            return set(manifest["fruitful_sources"]), int(manifest["statements"]), set(manifest.get("varied_sites", ()))
        except (ValueError, KeyError, TypeError):
            raise UsageError(
                f"{without_login(self._url)} has another program's manifest.json; shards need a folder of their own"
            ) from None

    def tell(self, faults: list[Problem]) -> None:
        self._counts.add_source_problems(faults, self._options)
        self._is_complete &= all(fault.severity != "error" or fault.code not in _LOSSES for fault in faults)

    def write(self, plan: Plan, session: Session, pool: Pool, on_progress: Callable[[int, int | None], None]) -> None:
        self._files.makedirs(self._folder, exist_ok=True)
        signature, done = signature_of(self._options, sorted(self._scan.exclude)), 0
        faults: list[Problem] = []

        def shard_of(group: list[Item]) -> Shard:
            files = [(item.path, item.iri, item.root, item.stamp) for item in group]
            name = blake2b(ascii((signature, files)).encode(), digest_size=10).hexdigest()
            return Shard(self._url, "shard-" + name, group, self._options, self._scan)

        shards = map(shard_of, _groups(_fetched(plan, self._scan, session), faults))
        for shard, written in pool.map(((shard, partial(write_shard, shard)) for shard in shards), largest_batch=1):
            if isinstance(written, Crash):
                faults += [written.problem(item.path) for item in shard.items]
            elif written:
                self._count(shard, *written)
            on_progress(done := done + len(shard.items), plan.total)
        self.tell(faults)

    def finish(self, sources: list[Source], fruitful: set[str], *, prune: bool) -> None:
        """Write the manifest, and remove the shards that it no longer lists, unless a source may only be away."""
        totals = {key: sum(shard[key] for shard in self._listed) for key in ("documents", "statements")}
        if self._earlier_statements and not totals["statements"]:  # a site that is down may still answer for each page
            fruitful = fruitful - {source.location for source in sources if source.kind.is_remote}
        varied = {site for site, pages in self._pages.items() if not is_most(max(pages.values()), pages.total())}
        if self._is_complete and not prune:
            asked = {*self._pages, *(origin_of(source.location) for source in sources if source.kind.is_remote)}
            down = sorted(asked & self._earlier_varied - varied)
            self.tell([source_missing(site, "its pages are gone, or most now show the same") for site in down])
        if self._is_complete and not prune:
            emptied = sorted({source.location for source in sources} & self._earlier - fruitful)
            self.tell([source_missing(location, "it has no documents any more") for location in emptied])
        if self._earlier and not (self._is_complete or prune):
            message = "the manifest and its shards stay as they were, so as to lose nothing; --prune replaces them"
            self.tell([Problem("warning", "source-missing", message, without_login(self._url), 1)])
            return
        manifest = {"format": 1, **totals, "fruitful_sources": sorted(fruitful)}
        manifest |= {"varied_sites": sorted(varied), "shards": self._listed}
        _write_whole(self._files, self._manifest, lambda file: file.write(json.dumps(manifest, indent=1).encode()))
        current = {shard["file"].removesuffix(_SUFFIX) for shard in self._listed}
        self._files.invalidate_cache()
        for path in self._files.ls(self._folder, detail=False):
            name = path.rpartition("/")[2]
            is_ours = re.fullmatch(r"shard-[0-9a-f]{20}\.(?:nq\.gz|json)(?:\.\w+\.part)?", name)
            if is_ours and (name.endswith(".part") or name.partition(".")[0] not in current):
                self._files.rm(path)

    def _count(self, shard: Shard, is_new: bool, receipt: dict[str, Any]) -> None:
        change, counts = "added" if is_new else "unchanged", self._counts
        for problems in receipt["problems"]:
            counts.add_document(change, [Problem(*fields) for fields in problems], self._options, is_news=is_new)
        self.tell([Problem(*fields) for fields in receipt["faults"]])
        counts.numbers[change] += receipt["read"] - len(receipt["problems"])
        counts.numbers["skipped"] += receipt["skipped"]
        for site, likeness in receipt.get("pages", ()):
            self._pages[site][likeness] += 1
        self._listed.append(
            {"file": shard.name + _SUFFIX} | {key: receipt[key] for key in ("documents", "statements", "bytes")}
        )


def harvest_into_shards(
    url: str, request: Request, counts: Counts, pool: Pool, on_progress: Callable[[int, int | None], None]
) -> None:
    given = {name: value for first in request.defaults.values() for name, value in first.items()} | request.given
    options, scan = options_in(given), scan_in(given)
    with Session() as session:
        plan = Plan(request.sources, scan, options, session)
        shards = _Shards(url, options, scan, counts)
        shards.write(plan, session, pool, on_progress)
    shards.finish(request.sources, plan.fruitful, prune=request.prune)
