"""Choosing a format by the Accept header (RFC 9110, 12.5.1)."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from dml_rdf.api.frontends import FORMATS
from dml_rdf.api.serving import ROW_FORMATS


class Offer(NamedTuple):
    """Formats by media type, the preferred first. No wildcard matches one of the `aliases`."""

    standard: Mapping[str, str]
    aliases: Mapping[str, str]


class Choice(NamedTuple):
    media_type: str = ""
    format: str = ""  # empty if nothing is acceptable


ROWS = Offer(
    {ROW_FORMATS[name]: name for name in ("json", "xml", "csv", "tsv")},
    {"application/json": "json", "application/xml": "xml", "text/xml": "xml"},
)
GRAPHS = Offer(
    {format.media_type: name for name, format in FORMATS.items()},
    {"application/json": "jsonld", "application/xml": "rdfxml", "text/xml": "rdfxml", "text/plain": "ntriples"}
    | dict.fromkeys(["text/n3", "application/x-turtle", "application/turtle"], "turtle"),
)
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"?')
_WEIGHT = re.compile(r";\s*q\s*=\s*(\d+\.?\d*|\.\d+)")


def _weights(accept: str) -> dict[str, float]:
    weights: dict[str, float] = {}
    for item in _QUOTED.sub("", accept.lower()).split(","):
        if name := item.partition(";")[0].strip():
            weight = _WEIGHT.search(item)
            weights[name] = max(weights.get(name, 0), min(float(weight[1]), 1) if weight else 1)
    return weights or {"*/*": 1}


def choose(accept: str, offer: Offer) -> Choice:
    """The greatest weight wins, then the more specific range, then the client's order, then ours."""
    weights = _weights(accept)
    best, choice = (0.0, 1, 0), Choice()
    for media_type, format in {**offer.standard, **offer.aliases}.items():
        is_standard = media_type in offer.standard
        ranges = [media_type, media_type.partition("/")[0] + "/*", "*/*"] if is_standard else [media_type]
        if name := next((name for name in ranges if name in weights), None):
            rank = (weights[name], -ranges.index(name), -list(weights).index(name))
            if rank > best:
                best, choice = rank, Choice(media_type, format)
    return choice
