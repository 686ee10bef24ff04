"""The context that JSON-LD gets when the caller gives none."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Final

from dml_rdf.writers.rdf.curies import Curies

_MOST_PREFIXES: Final = 50  # compaction tries each of them on every IRI


def prefix_context(iris: Collection[str], prefixes: Mapping[str, str]) -> dict[str, str]:
    """The prefixes that shorten most of `iris` and change the meaning of none."""
    # JSON-LD takes a plain term for a prefix only if its IRI ends in a delimiter,
    # and would read the IRI `og:title` as a prefixed name, and the name `ex://a` as an IRI.
    delimited = {name: iri for name, iri in prefixes.items() if iri.endswith(tuple(":/?#[]@"))}
    curies = Curies(delimited, avoid={iri.partition(":")[0] for iri in iris})
    uses = Counter(parts[:2] for parts in map(curies.split, iris) if parts)
    return {
        name: namespace
        for (name, namespace), _ in sorted(uses.most_common(_MOST_PREFIXES))
        if not any(iri.startswith(namespace + "//") for iri in iris)
    }
