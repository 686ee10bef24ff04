"""What every page is made of: its address, its paging, and the template that shows its values."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlencode

import jinja2
from starlette.exceptions import HTTPException

from dml_rdf.model.problems import counted
from dml_rdf.record.fields import FIELDS
from dml_rdf.server.labels import named
from dml_rdf.server.prose import is_web_address

FACETS_WITH_PAGES = ("creator", "subject")


def link(path: str, /, **parameters: object) -> str:
    """The address of a page. It is relative, so that the site also works under a proxy's path."""
    given = {name: value for name, value in parameters.items() if value not in (None, "", [])}
    return f"{path}?{urlencode(given, doseq=True, safe=':/', errors='replace')}" if given else path


class Address(NamedTuple):
    """A page with its parameters, from which the links to its other states are made."""

    path: str
    parameters: Mapping[str, str | list[str]]

    def text(self, name: str) -> str:
        return next(reversed(self.texts(name)), "")

    def texts(self, name: str) -> list[str]:
        """The values of a parameter that may be repeated."""
        given = self.parameters.get(name, [])
        return list(dict.fromkeys(filter(None, [given] if isinstance(given, str) else given)))

    def required(self, name: str) -> str:
        if not self.text(name):
            raise HTTPException(400, f"this page needs the parameter {name}")
        return self.text(name)

    def number(self, name: str, default: int) -> int:
        if not re.fullmatch("[0-9]{0,12}", self.text(name)):
            raise HTTPException(400, f"the parameter {name} must be a number")
        return int(self.text(name) or default)

    def with_(self, **changes: object) -> str:
        """The first page of the list that these changes give."""
        return link(self.path, **{**self.parameters, "page": None, **changes})

    def to_page(self, number: int, key: str) -> str:
        """The address of another page of a list. `key` names the list's parameter, and the element to open at."""
        return self.with_(**{key: number if number > 1 else None}) + ("" if key == "page" else f"#{key}")

    def narrowed(self, facet: str, value: str) -> str:
        """This search with one filter more. A year may be a range, as `1990/1999`.

        A creator or subject leads to its own page if there is nothing to narrow.
        """
        if facet in FACETS_WITH_PAGES:
            return self.with_(**{facet: [*self.texts(facet), value]}) if self.parameters else link(facet, name=value)
        if facet == "year":  # a decade's count is of its years within the range that is chosen already
            since = max(value.partition("/")[0], self.text("since"))
            until = min(value.rpartition("/")[2], self.text("until") or "9999", key=lambda date: date + "~")
            return self.with_(since=since, until=until)
        return self.with_(**{facet: value})


class Paging(NamedTuple):
    """One page of a list of `total` items. Pages count from 1."""

    number: int
    size: int
    total: int

    @property
    def offset(self) -> int:
        return (self.number - 1) * self.size

    @property
    def last(self) -> int:
        return max(1, -(-self.total // self.size))

    @property
    def items(self) -> slice:
        return slice(self.offset, self.offset + self.size)

    @property
    def nearby(self) -> list[int]:
        """The pages that get a link."""
        return sorted({1, self.last, *range(max(1, self.number - 2), min(self.last, self.number + 2) + 1)})


def paging(here: Address, size: int, total: int, key: str = "page") -> Paging:
    """The page that is asked for, or the nearest that there is: a harvest may have made the list shorter."""
    asked = Paging(here.number(key, 1), size, total)
    return asked._replace(number=min(max(1, asked.number), asked.last))


class View(NamedTuple):
    """What a page shows."""

    template: str
    values: dict[str, Any]
    media_type: str = "text/html"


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


def templates(library_name: str) -> jinja2.Environment:
    """The compiled templates. Every value is escaped, and no template says otherwise."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(library_name=library_name, link=link, fields=FIELDS)
    environment.filters.update(number="{:,}".format, counted=counted, file_name=_file_name, day=_day, pieces=_pieces)
    environment.filters.update(named=named)
    environment.tests.update(web_address=is_web_address)
    for name in environment.list_templates():  # compiled now, so that no visitor waits for it
        environment.get_template(name)
    return environment
