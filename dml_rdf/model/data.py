"""The data in `vocabularies/`, which a wheel holds inside the package and a checkout beside it."""

import json
import os
from functools import cache

from dml_rdf.model.terms import BIBO, CITO, DCT, DOCO

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def data_path(*names: str) -> str:
    folder = os.path.join(_PACKAGE, "vocabularies")
    if not os.path.isdir(folder):
        folder = os.path.join(os.path.dirname(_PACKAGE), "vocabularies")
    return os.path.join(folder, *names)


@cache
def initial_context() -> dict[str, dict[str, str]]:
    """RDFa 1.1's predeclared `prefixes` and `terms`, and the `xhtml-terms` that XHTML 1 adds."""
    with open(data_path("initial-context.json"), encoding="utf-8") as file:
        context: dict[str, dict[str, str]] = json.load(file)
    return context


@cache
def common_prefixes() -> dict[str, str]:
    """The prefixes that need no declaration in a query. Of two for one namespace, the first is preferred."""
    prefixes = {"dct": DCT, "bibo": BIBO, "doco": DOCO, "cito": CITO} | initial_context()["prefixes"]
    del prefixes["xml"]
    return prefixes


@cache
def advised_prefixes() -> dict[str, str]:
    """What a message suggests for a prefix that is not declared."""
    open_graph = ("article", "book", "fb", "music", "profile", "video", "website")
    return common_prefixes() | {name: f"http://ogp.me/ns/{name}#" for name in open_graph}
