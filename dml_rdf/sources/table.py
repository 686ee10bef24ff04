"""The kinds of source, and of the files that hold many documents. Each module is imported when it is needed."""

import os
import re
from collections.abc import Collection, Iterator
from functools import partial

from dml_rdf.model.document import Document
from dml_rdf.model.extras import MissingExtra, require
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.files.listing import FILE, is_glob, list_glob, list_path, list_stdin, matches
from dml_rdf.sources.files.local import WARC_SUFFIXES, as_path
from dml_rdf.sources.kinds import Item, ItemKind, Listed, Opened, Scan, Session, Source, SourceKind
from dml_rdf.sources.urls import (
    is_url,
    login_in,
    normal_url,
    origin_of,
    saved_login,
    without_login,
    without_stray_login,
)


def _open_archive(item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    from dml_rdf.sources.files.archives import Archive, closing_archives

    session.shared(closing_archives)
    for found in Archive(item.path, item.stamp).documents(item.iri, scan.wants_member):
        if isinstance(found, Document) and _kind_of_file(found.path) is not FILE:
            message = "an archive, EPUB or ODT is not read from within another; unpack the outer one"
            yield Problem("warning", "invalid-member", message, found.path, 1)
        else:
            yield found


def _open_epub(item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    from dml_rdf.sources.files.archives import closing_archives
    from dml_rdf.sources.files.packages import open_epub

    session.shared(closing_archives)
    return open_epub(item, scan)


def _open_odt(item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    from dml_rdf.sources.files.archives import closing_archives
    from dml_rdf.sources.files.packages import open_odt

    session.shared(closing_archives)
    return open_odt(item, scan)


def _open_warc(item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    try:
        require("warc", "reading a WARC file")
    except MissingExtra as error:  # the other files of a folder can still be read
        return iter([Problem("error", "unreadable-file", error.for_command(), item.path, 1)])
    from dml_rdf.sources.crawls.warc import open_warc

    return open_warc(item, scan, session)


def _logged_in(source: Source) -> Source:
    require("web", "reading a URL")
    return source._replace(login=source.login or saved_login(source.location))


def _list_url(source: Source, _session: Session) -> Iterator[Listed]:
    login, scan = _logged_in(source).login, source.scan
    from dml_rdf.sources.web.pages import PAGE

    yield Item(source.location, scan.base or "", PAGE, scan.include_root, is_named=True, login=login)


def _list_sitemap(source: Source, session: Session) -> Iterator[Listed]:
    source = _logged_in(source)
    from dml_rdf.sources.web.sitemaps import list_sitemap

    return list_sitemap(source, session)


def _list_repository(source: Source, session: Session) -> Iterator[Listed]:
    source = _logged_in(source)
    from dml_rdf.sources.web.oai import list_repository

    return list_repository(source, session)


CONTAINERS = {
    (".zip", ".tar", ".tgz", ".tbz2", ".txz", ".tar.gz", ".tar.bz2", ".tar.xz"): ItemKind(
        _open_archive, holds_many=True, members_include=True
    ),
    (".epub",): ItemKind(_open_epub, holds_many=True, members_include=True, is_one_work=True),
    (".odt",): ItemKind(_open_odt),
    WARC_SUFFIXES: ItemKind(_open_warc, holds_many=True),
}


def _kind_of_file(path: str) -> ItemKind:
    name = path.lower()
    return next((kind for suffixes, kind in CONTAINERS.items() if name.endswith(suffixes)), FILE)


def _absolute_glob(pattern: str) -> str:
    from glob import escape

    return os.path.normpath(os.path.join(escape(os.getcwd()), pattern))


def _refuse_stdin(_location: str) -> str:
    raise UsageError("standard input cannot be harvested, as it cannot be read again; save it to a file")


STDIN = SourceKind("stdin", list_stdin, lambda _: True, str, _refuse_stdin)
URL = SourceKind("url", _list_url, lambda _: True, origin_of, is_remote=True)
SITEMAP = SourceKind("sitemap", _list_sitemap, lambda _: False, origin_of, is_remote=True)
OAI = SourceKind("oai", _list_repository, lambda _: False, origin_of, is_remote=True)
PATH = SourceKind(
    "path",
    partial(list_path, _kind_of_file),
    is_single=lambda path: not (os.path.isdir(path) or _kind_of_file(path).holds_many),
    stem=lambda path: os.path.join(path, ""),
    absolute=os.path.abspath,
)
GLOB = SourceKind(
    "glob",
    partial(list_glob, _kind_of_file),
    is_single=lambda pattern: len(paths := matches(pattern)) < 2 and all(map(PATH.is_single, paths)),
    stem=lambda pattern: os.path.join(os.path.dirname(re.split(r"[*?[]", pattern)[0]), ""),
    absolute=_absolute_glob,
)
SOURCE_KINDS = {kind.name: kind for kind in (STDIN, URL, SITEMAP, OAI, PATH, GLOB)}


def source_named(name: str, scan: Scan) -> Source:
    """The source that a user means by a path, a glob, a URL or "-"."""
    if is_url(name):
        return remote_source(name, URL, scan)
    name = as_path(without_login(name) if "://" in name else name)
    if (rest := without_stray_login(name)) != name and not (os.path.lexists(name) or matches(name)):
        raise UsageError(
            f"the source that ends in @{rest} is no file; if it is a URL, start it with http:// or https://"
        )
    return Source(name, STDIN if name == "-" else GLOB if is_glob(name) else PATH, scan)


def remote_source(url: str, kind: SourceKind, scan: Scan) -> Source:
    if not is_url(url):
        raise UsageError(f"--{kind.name} takes an HTTP or HTTPS URL, not {without_login(without_stray_login(url))}")
    return Source(normal_url(url), kind, scan, login=login_in(url))


def repository_source(url: str, set_name: str | None, scan: Scan) -> Source:
    """Each set is a source of its own, named by the URL with `set=`. A `verb=` that was pasted along is dropped."""
    from urllib.parse import quote

    source = remote_source(url, OAI, scan)
    address, _, query = source.location.partition("?")
    dropped = ("verb=", "set=") if set_name else ("verb=",)
    arguments = [argument for argument in query.split("&") if argument and not argument.startswith(dropped)]
    arguments += ["set=" + quote(set_name, ":", errors="replace")] if set_name else []
    return source._replace(location=f"{address}?{'&'.join(arguments)}".removesuffix("?"))


def check_base(sources: Collection[Source], scan: Scan) -> None:
    """One IRI can name only one document."""
    if scan.base and scan.base_folder:
        raise UsageError("--base and --base-folder exclude each other")
    if scan.base and (len(sources) > 1 or not all(map(_is_one_work, sources))):
        raise UsageError("--base names one document; for a folder, an archive or several files use --base-folder")


def _is_one_work(source: Source) -> bool:
    is_book = source.kind is PATH and _kind_of_file(source.location).is_one_work and os.path.isfile(source.location)
    return is_book or source.kind.is_single(source.location)
