"""The addresses of the site's pages. They are relative, so that the site also works under a proxy's path."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import urlencode

from starlette.exceptions import HTTPException

FACETS_WITH_PAGES = ("creator", "subject")


def link(path: str, /, **parameters: object) -> str:
    given = {name: value for name, value in parameters.items() if value not in (None, "")}
    return f"{path}?{urlencode(given, safe=':/', errors='replace')}" if given else path


class Address(NamedTuple):
    """A page with its parameters, from which the links to its other states are made."""

    path: str
    parameters: Mapping[str, str]

    def text(self, name: str) -> str:
        return self.parameters.get(name, "")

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
        """Where a list is only part of a page, its `key` names both its parameter and the element to open at."""
        return self.with_(**{key: number if number > 1 else None}) + ("" if key == "page" else f"#{key}")

    def narrowed(self, facet: str, value: str) -> str:
        """This search with one filter more. A year may be a range, as `1990/1999`.

        A creator or subject leads to its own page if there is nothing to narrow, or if the search has one already.
        """
        if facet in FACETS_WITH_PAGES and (not self.parameters or facet in self.parameters):
            return link(facet, name=value)
        if facet == "year":
            return self.with_(since=value.partition("/")[0], until=value.rpartition("/")[2])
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
