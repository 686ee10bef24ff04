"""The text that comes from no document: the frame of every page, and a site's index, RSS feed and sitemap."""

import os
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from email.utils import format_datetime
from functools import cache
from html import escape
from typing import Any, NamedTuple

from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.problems import counted
from dml_rdf.sources.files.local import path_as_reference

GENERATOR = '<meta name="generator" content="dml-rdf">'  # by which we know a page that we wrote
INDEX, FEED, SITEMAP = "index.html", "feed.xml", "sitemap.xml"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MOST_IN_FEED = 100
_MOST_IN_SITEMAP = 50_000  # the protocol's limit


class PageSummary(NamedTuple):
    """What a page's head, a site's index and its feed say of a document."""

    title: str = ""
    language: str = ""
    creators: Sequence[str] = ()
    date: str = ""
    description: str = ""
    subjects: Sequence[str] = ()

    @property
    def day(self) -> str:
        """The date without a time of day."""
        return self.date[:10] if self.date[10:11] == "T" else self.date


class Head(NamedTuple):
    """What a page adds to its `head`, as HTML."""

    elements: str
    attributes: str = ""
    version: str = ""  # of RDFa, if it is not the current one


@cache
def _style() -> str:
    with open(os.path.join(os.path.dirname(__file__), "page.css"), encoding="utf-8") as file:
        return file.read()


def whole_page(summary: PageSummary, head: Head, body: str) -> str:
    """A complete HTML page. Its `meta` elements are for search engines and pandoc."""
    attributes = [("lang", summary.language), ("version", head.version)]
    values = [("author", name) for name in summary.creators]
    values += [("date", summary.day), ("description", summary.description), ("keywords", ", ".join(summary.subjects))]
    metas = "".join(f'<meta name="{name}" content="{escape(value)}">\n' for name, value in values if value)
    return f"""<!DOCTYPE html>
<html{"".join(f' {name}="{escape(value)}"' for name, value in attributes if value)}>
<head{head.attributes}>
<meta charset="utf-8">
{GENERATOR}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(summary.title)}</title>
{metas}<style>
{_style()}</style>
{head.elements}</head>
<body>
{body}</body>
</html>
"""


def summary_in_file(path: str) -> PageSummary:
    """Read back the summary that `whole_page` put into a page's head."""
    import turbohtml

    with open(path, "rb") as file:
        page: Any = turbohtml.parse(file.read()).root

    def values(name: str) -> list[str]:
        return [meta.attr("content") or "" for meta in page.select(f"meta[name={name}]")]

    title = "".join(one.text for one in page.select("head > title")) or os.path.basename(path)
    language = page.attr("lang") if is_language_tag(page.attr("lang") or "") else ""
    date, description, keywords = ("".join(values(name)) for name in ("date", "description", "keywords"))
    return PageSummary(title, language, values("author"), date, description, keywords.split(", "))


def listings(title: str, address: str, pages: dict[str, PageSummary]) -> dict[str, str]:
    """Each file's text by its name. `address` is the site's, with a final slash, or "" if that is not known."""
    by_title = sorted(pages, key=lambda page: (pages[page].title.casefold(), page))
    newest_first = sorted(
        by_title, key=lambda page: _time(pages[page]) or datetime.min.replace(tzinfo=UTC), reverse=True
    )
    entries = {path_as_reference(page): pages[page] for page in newest_first}
    return {
        INDEX: _index(title, entries),
        FEED: _feed(title, address, entries),
        **_sitemaps(address, [INDEX, *entries]),
    }


def _time(summary: PageSummary) -> datetime | None:
    """The time of publication, if it is known. A year or a month counts from its first day."""
    try:
        time = datetime.fromisoformat(summary.date + {4: "-01-01", 7: "-01"}.get(len(summary.date), ""))
    except ValueError:
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _index(title: str, entries: dict[str, PageSummary]) -> str:
    items = []
    for page, summary in entries.items():
        byline = " · ".join(filter(None, [", ".join(summary.creators), summary.day]))
        language = f' lang="{summary.language}"' if summary.language else ""
        items.append(
            f'<li{language}><h2><a href="{page}">{escape(summary.title)}</a></h2>'
            f'<div class="date">{escape(byline)}</div>{escape(summary.description)}</li>\n'
        )
    count = counted(len(entries), "document")
    header = f'<header><h1>{escape(title)}</h1><p class="date">{count} · <a href="{FEED}">RSS feed</a></p></header>'
    body = f'<main>{header}\n<ul class="documents">\n{"".join(items)}</ul></main>\n'
    head = f'<link rel="alternate" type="application/rss+xml" title="RSS feed" href="{FEED}">\n'
    return whole_page(PageSummary(title, "en"), Head(head), body)


def _element(name: str, text: str) -> str:
    text = re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)  # a file's name may hold these
    return f"<{name}>{escape(text)}</{name}>" if text else ""


def _feed(title: str, address: str, entries: dict[str, PageSummary]) -> str:
    items = []
    for page, summary in list(entries.items())[:_MOST_IN_FEED]:
        time = _time(summary)
        fields = [("title", summary.title), ("link", address + page), ("guid", address and address + page)]
        fields += [("description", escape(summary.description, quote=False))]  # which readers take for HTML
        fields += [("pubDate", format_datetime(time) if time else "")]
        fields += [("dc:creator", name) for name in summary.creators] + [("category", one) for one in summary.subjects]
        items.append(f"<item>{''.join(_element(*field) for field in fields)}</item>\n")
    channel = _element("title", title) + _element("link", address + INDEX) + _element("description", title)
    root = '<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/">'
    return f"{_XML}{root}<channel>\n{channel}\n{''.join(items)}</channel></rss>\n"


def _sitemaps(address: str, pages: list[str]) -> dict[str, str]:
    def listed(root: str, entry: str, names: list[str]) -> str:
        lines = "".join(f"<{entry}>{_element('loc', address + name)}</{entry}>\n" for name in names)
        return f'{_XML}<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{lines}</{root}>\n'

    if len(pages) <= _MOST_IN_SITEMAP:
        return {SITEMAP: listed("urlset", "url", pages)}
    parts = {
        f"sitemap-{number}.xml": listed("urlset", "url", pages[start : start + _MOST_IN_SITEMAP])
        for number, start in enumerate(range(0, len(pages), _MOST_IN_SITEMAP), 1)
    }
    return parts | {SITEMAP: listed("sitemapindex", "sitemap", list(parts))}
