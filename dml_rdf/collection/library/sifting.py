"""TEMPORARY: use Filters.sift."""

from typing import Any


def sifted(works: Any, filters: Any) -> Any:
    return filters.sift(works)
