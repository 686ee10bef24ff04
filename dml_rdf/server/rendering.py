"""Turning a template and its values into a page. Every value is escaped, and no template says otherwise."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import jinja2

from dml_rdf.server.addresses import link


class Field(NamedTuple):
    name: str
    label: str
    property: str  # under which a document's page states it


FIELDS = {
    field.name: field
    for field in [
        Field("title", "Title", "dct:title"),
        Field("creators", "Creators", "dct:creator"),
        Field("date", "Date", "dct:date"),
        Field("description", "Description", "dct:description"),
        Field("subjects", "Subjects", "dct:subject"),
        Field("language", "Language", "dct:language"),
        Field("publisher", "Publisher", "dct:publisher"),
        Field("license", "Licence", "dct:license"),
        Field("identifiers", "Identifiers", "dct:identifier"),
        Field("url", "Address", "schema:url"),
    ]
}


class View(NamedTuple):
    """What a page shows."""

    template: str
    values: dict[str, Any]
    media_type: str = "text/html"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _file_name(place: str) -> str:
    """The last step of a path or an IRI. It stands in for a missing title."""
    name = re.split(r"[/\\]", place.rstrip("/"))[-1]
    return unquote(name) if "://" in place else name


def _day(date: str) -> str:
    return date[:10] if re.match(r"\d{4}-\d\d-\d\dT", date) else date[:40]


def _pieces(text: str, marks: Iterable[tuple[int, int]]) -> Iterator[tuple[str, bool]]:
    """The text in pieces, each with whether it is marked."""
    done = 0
    for start, end in marks:
        yield text[done:start], False
        yield text[max(start, done) : end], True
        done = max(done, end)
    yield text[done:], False


def _is_web_address(text: str) -> bool:
    """No other address from a document becomes a link: `javascript:` and `data:` would run, and `file:` be opened."""
    return re.fullmatch(r"(?i)https?://[^\s/]\S*", text) is not None


def templates(library_name: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(library_name=library_name, link=link, fields=FIELDS)
    environment.filters.update(number="{:,}".format, counted=_counted, file_name=_file_name, day=_day, pieces=_pieces)
    environment.tests.update(web_address=_is_web_address)
    for name in environment.list_templates():  # compiled now, so that no visitor waits for it
        environment.get_template(name)
    return environment
