"""What is installed with the package: the data in `vocabularies/`, and the extras."""

import json
import os
from functools import cache
from importlib.util import find_spec

from dml_rdf.model.problems import Failure
from dml_rdf.model.terms import BIBO, CITO, DCT, DOCO

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_EXTRAS = {
    "notebook": ("pandas", "networkx", "pygraphviz", "IPython"),
    "serve": ("jinja2", "starlette", "uvicorn"),
    "web": ("httpx", "protego"),
    "warc": ("warcio",),
    "microformats": ("mf2py",),
    "shapes": ("pyshacl",),
    "cluster": ("distributed", "fsspec"),
}


def data_path(*names: str) -> str:
    """The path of a file in `vocabularies/`, which a wheel holds inside the package and a checkout beside it."""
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


class MissingExtra(Failure, ImportError):
    pass


def require(extra: str, purpose: str, *modules: str) -> None:
    """Raise, with the install command, unless the `modules` are there. By default they are all the extra's."""
    for module in modules or _EXTRAS[extra]:
        try:
            is_there = find_spec(module) is not None
        except (ImportError, ValueError):
            is_there = False
        if not is_there:
            command = f'pip install ".[{extra}]" in a checkout, or pip install "dml-rdf[{extra}] @ git+URL"'
            raise MissingExtra(f"{purpose} needs {module}, which the {extra} extra brings: {command}")
