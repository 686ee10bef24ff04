"""The pages that a sitemap lists, through sitemap indexes."""

from collections.abc import Iterator

from dml_rdf.markup.reader import Reader
from dml_rdf.model.document import Document
from dml_rdf.model.events import Attributes, Ignore, Name
from dml_rdf.model.iri import resolve, without_fragment
from dml_rdf.model.limits import MIB, Budget
from dml_rdf.model.problems import Problem, Reporter, Unreadable, printable, quoted
from dml_rdf.sources.addresses import refusal, site_of
from dml_rdf.sources.kinds import Item, Session, Source
from dml_rdf.sources.web import PAGE, open_client

# The limits of the sitemap protocol. It allows no index within an index, but sites have them.
_LARGEST = 50 * MIB
_MOST_SITEMAPS = 50_000
_DEEPEST = 4


class _Locations(Ignore):
    def __init__(self) -> None:
        self.is_index = False
        self.found: list[tuple[str, int]] = []
        self._path: list[str] = []
        self._text: list[str] = []
        self._line = 0

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        if not self._path and name.local not in ("urlset", "sitemapindex"):
            raise Unreadable("invalid-sitemap", f"this is no sitemap: its root is <{name.local}>, not <urlset>")
        self._path.append(name.local)
        self.is_index = self._path[0] == "sitemapindex"
        self._text, self._line = [], line

    def text(self, data: str) -> None:
        self._text.append(data)

    def end(self) -> None:
        if self._path.pop() == "loc" and len(self._path) == 2:  # deeper ones are images
            self.found.append(("".join(self._text).strip(), self._line))


def _read(document: Document) -> _Locations:
    locations = _Locations()
    with document.open() as file:
        if file.read(16).removeprefix(b"\xef\xbb\xbf").startswith(b"http"):  # the protocol's plain-text form
            file.seek(0)
            lines = file.read().decode("utf-8-sig", "replace").splitlines()
            locations.found = [(line.strip(), number) for number, line in enumerate(lines, 1) if line.strip()]
            return locations
    Reader(document, Reporter(), Budget(_LARGEST), encoding=None, xinclude=False).read(lambda _: locations, "xml")
    return locations


def list_sitemap(source: Source, session: Session) -> Iterator[Item | Problem]:
    url, scan = source.location, source.scan
    waiting, seen, site = [(url, 0)], {url}, ""
    pages: set[str] = set()
    for address, depth in waiting:
        item = Item(address, "", PAGE, site=site)
        page = session.shared(open_client).page(item, _LARGEST)
        try:
            locations = _Locations() if page.problem else _read(page.document(item))
        except Unreadable as failure:
            page.problem = failure.problem(address)
        if page.problem:
            yield page.problem
            continue
        site = site or page.url
        for written, line in locations.found:
            target = without_fragment(resolve(written, page.url))
            reason = refusal(True, target) or ("" if site_of(target) == site_of(site) else "it is on another site")
            if not reason and locations.is_index:
                if target in seen:
                    reason = "that sitemap is listed already, perhaps in a loop"
                elif depth == _DEEPEST or len(seen) > _MOST_SITEMAPS:
                    reason = "the sitemap indexes are too many, or nest too deep"
            if reason:
                yield Problem(
                    "warning", "sitemap-entry", printable(f"{quoted(written)} is left out: {reason}"), address, line
                )
            elif locations.is_index:
                seen.add(target)
                waiting.append((target, depth + 1))
            elif target not in pages and not scan.excludes(target):
                pages.add(target)
                yield Item(target, "", PAGE, scan.include_root, site=site)
