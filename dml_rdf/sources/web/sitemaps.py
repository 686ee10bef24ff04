"""The pages that a sitemap lists, in any form that sitemaps.org allows: XML, text, a feed, an index or a robots.txt."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from dml_rdf.markup.sniffing import may_be_html
from dml_rdf.model.iri import resolve
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Problem, Unreadable, printable, quoted
from dml_rdf.sources.kinds import Cursor, Item, Listed, Session, Source
from dml_rdf.sources.urls import is_url, normal_url, origin_of, without_login
from dml_rdf.sources.web.client import Request, Response, open_client, site_of, url_fault
from dml_rdf.sources.web.pages import PAGE
from dml_rdf.sources.web.picking import PickedElement, as_utf8, pick_leniently

# The limits of the sitemap protocol. It allows no index within an index, but sites have them.
_LARGEST = 50 * MIB
_MOST_SITEMAPS = 50_000
_DEEPEST = 4
_ROBOTS_RULE = re.compile(r"(?im)^[ \t]*(?:sitemap|user-agent)[ \t]*:")
_ROBOTS_SITEMAP = re.compile(r"(?i)\s*sitemap\s*:\s*(\S+)")


class _Form(NamedTuple):
    """A way to list addresses."""

    entry: str = ""  # in XML, the path of an entry
    links: tuple[str, ...] = ()  # the children that may hold its address, the best first
    lists_sitemaps: bool = False
    is_feed: bool = False  # it lists only the latest pages
    may_name_other_sites: bool = False


_TEXT = _Form()
_ROBOTS = _Form(lists_sitemaps=True, may_name_other_sites=True)
_XML_FORMS = {
    "urlset": _Form("urlset/url", ("loc",)),
    "sitemapindex": _Form("sitemapindex/sitemap", ("loc",), lists_sitemaps=True),
    "rss": _Form("rss/channel/item", ("link", "guid"), is_feed=True),
    "RDF": _Form("RDF/item", ("link",), is_feed=True),
    "feed": _Form("feed/entry", ("link",), is_feed=True),
}
_WANTED = {form.entry + tail for form in _XML_FORMS.values() for tail in ("", *("/" + link for link in form.links))}


class _Entry(NamedTuple):
    written: str
    base: str
    line: int


class _Sitemap(NamedTuple):
    url: str
    sites: tuple[str, ...] = ()  # those that it may list pages of, besides its own
    depth: int = 0


def _read(response: Response) -> tuple[_Form, list[_Entry], list[Problem]]:
    """The form, entries and warnings of a sitemap. Its content tells the form, as servers give it any type."""
    response.check_status()
    data = as_utf8(response).removeprefix(b"\xef\xbb\xbf")
    if not data.lstrip().startswith(b"<"):
        return *_read_text(data.decode(errors="replace"), response.url), []
    root, elements, warnings = ("html", [], []) if may_be_html(data) else pick_leniently(data, response.url, _WANTED)
    if root not in _XML_FORMS:
        raise Unreadable("invalid-sitemap", f"this is no sitemap or feed: its root is <{root}>, not <urlset>")
    return _XML_FORMS[root], list(_entries(_XML_FORMS[root], elements)), warnings


def _read_text(text: str, url: str) -> tuple[_Form, list[_Entry]]:
    lines = [_Entry(line.strip(), url, number) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if lines and is_url(lines[0].written):
        return _TEXT, lines
    named = [line._replace(written=match[1]) for line in lines if (match := _ROBOTS_SITEMAP.match(line.written))]
    if named:
        return _ROBOTS, named
    if _ROBOTS_RULE.search(text):
        raise Unreadable("invalid-sitemap", 'this robots.txt has no "Sitemap:" line; name the sitemap\'s own URL')
    cause = (
        f"it starts with {quoted(without_login(lines[0].written))}, not with a tag or a URL" if lines else "it is empty"
    )
    raise Unreadable("invalid-sitemap", f"this is no sitemap or feed: {cause}")


def _entries(form: _Form, elements: list[PickedElement]) -> Iterator[_Entry]:
    """The entries of a sitemap or feed in XML, each with its best address, or with an empty one."""
    children: list[PickedElement] = []
    for element in elements:
        if element.path != form.entry:
            children += [element] if _address_in(element) else []
            continue
        best = min(children, key=lambda child: _rank(form, child), default=None)
        yield _Entry(_address_in(best), best.base, best.line) if best else _Entry("", element.base, element.line)
        children = []


def _address_in(element: PickedElement) -> str:
    """The address of the page that an entry's child names, or ""."""
    # Atom's other links lead to comments or media, and an RSS guid need not be an address.
    is_page = element.attributes.get("rel", "alternate").endswith("alternate")
    is_id = element.path.endswith("/guid") and (
        element.attributes.get("isPermaLink") == "false" or not is_url(element.text)
    )
    return element.attributes.get("href", element.text).strip() if is_page and not is_id else ""


def _rank(form: _Form, element: PickedElement) -> tuple[int, bool]:
    return form.links.index(element.path.rpartition("/")[2]), "html" not in element.attributes.get("type", "html")


class _Walk:
    """Goes through a sitemap and those that it leads to."""

    def __init__(self, source: Source, session: Session) -> None:
        self._source, self._client = source, session.shared(open_client)
        self._waiting = [_Sitemap(source.location)]
        self._sitemaps = {source.location}
        self._pages: set[str] = set()
        self._lasting: set[str] = set()  # the pages of real sitemaps, which are deleted when they leave those
        self._from_feeds: dict[str, tuple[str, ...]] = json.loads(source.cursor or "{}")  # with their sites

    def listed(self) -> Iterator[Listed]:
        for sitemap in self._waiting:
            try:
                yield from self._visit(sitemap)
            except Unreadable as failure:
                yield failure.problem(sitemap.url)._replace(source=sitemap.url)
        remembered = {url: sites for url, sites in self._from_feeds.items() if url not in self._lasting}
        for url, sites in remembered.items():
            yield from (item._replace(is_former=True) for item in self._page(url, tuple(sites)))
        yield Cursor(json.dumps(remembered))

    def _visit(self, sitemap: _Sitemap) -> Iterator[Item | Problem]:
        response = self._client.get(Request(sitemap.url, _LARGEST, self._source.login, sitemap.sites))
        form, links, warnings = _read(response)
        yield from warnings
        sites = tuple(dict.fromkeys([*sitemap.sites, origin_of(sitemap.url), origin_of(response.url)]))
        for written, base, line in links:
            url = normal_url(resolve(without_login(written), base))
            if reason := self._objection(url, form, sites, sitemap.depth) if written else "it has no address":
                entry = quoted(without_login(written)) if written else "an entry"
                yield Problem(
                    "warning", "sitemap-entry", printable(f"{entry} is left out: {reason}"), sitemap.url, line
                )
            elif form.lists_sitemaps:
                self._sitemaps.add(url)
                self._waiting.append(_Sitemap(url, sites, sitemap.depth + 1))
            else:
                if form.is_feed:
                    self._from_feeds[url] = sites
                else:
                    self._lasting.add(url)
                yield from self._page(url, sites)

    def _objection(self, url: str, form: _Form, sites: tuple[str, ...], depth: int) -> str:
        if reason := url_fault(url):
            return reason
        if not (form.may_name_other_sites or form.is_feed) and site_of(url) not in map(site_of, sites):
            return "it is on another site"
        if form.lists_sitemaps and url in self._sitemaps:
            return "that sitemap is listed already, perhaps in a loop"
        if form.lists_sitemaps and (depth == _DEEPEST or len(self._sitemaps) > _MOST_SITEMAPS):
            return "the sitemap indexes are too many, or nest too deep"
        return ""

    def _page(self, url: str, sites: tuple[str, ...]) -> Iterator[Item]:
        scan = self._source.scan
        if url not in self._pages and not scan.excludes(url):
            self._pages.add(url)
            item = Item(url, "", PAGE, scan.include_root, sites=sites, login=self._source.login)
            yield item._replace(stays_on_sites=url in self._lasting)  # a feed may lead anywhere


def list_sitemap(source: Source, session: Session) -> Iterator[Listed]:
    return _Walk(source, session).listed()
