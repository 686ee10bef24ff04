"""What stands around the content of every page."""

import os
from collections.abc import Sequence
from functools import cache
from html import escape
from typing import NamedTuple

GENERATOR = '<meta name="generator" content="dml-rdf">'  # by which we know a page that we wrote


class Summary(NamedTuple):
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


def whole_page(summary: Summary, head: Head, body: str) -> str:
    """The `meta` elements are for search engines and pandoc."""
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
