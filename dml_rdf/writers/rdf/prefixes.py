"""Prefixed names, in the forms that Turtle, XML, SPARQL and JSON-LD all read without escapes."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Final

from dml_rdf.model import lexical
from dml_rdf.model.installed import common_prefixes
from dml_rdf.model.iri import is_absolute, repair

XML_NAMESPACES: Final = ("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")

# The characters of a name, on which XML 1.0 and Turtle agree. Compiling them takes milliseconds, so ASCII is spared it.
NAME_START: Final = "A-Za-z_" + lexical.NAME_START
NAME_PART: Final = NAME_START + lexical.NAME_REST + r"0-9.\-"
_ASCII_LOCAL: Final = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]*(?<!\.)")
_MOST_PREFIXES: Final = 50  # compaction tries each of them on every IRI


def _is_local_name(text: str) -> bool:
    if text.isascii():
        return _ASCII_LOCAL.fullmatch(text) is not None
    return re.fullmatch(rf"[{NAME_START}0-9][{NAME_PART}]*(?<!\.)", text) is not None


def usable_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """Those of a document's declarations that every format can repeat."""
    return {
        name: namespace
        for name, namespace in prefixes.items()
        if _is_local_name(name)
        and name[0] not in "_0123456789"
        and "." not in name  # rdflib reads `a.b:c` as the keyword `a` and a full stop
        and name not in ("xml", "xmlns")
        and namespace not in XML_NAMESPACES
        and is_absolute(namespace)
        and repair(namespace) == namespace
    }


def _last_delimiter(iri: str) -> int:
    return max(iri.rfind("/"), iri.rfind("#"), iri.rfind(":"))


class Shortener:
    """Shortens IRIs by the given prefixes, then the common ones, and notes in `used` those that it needed."""

    def __init__(self, prefixes: Mapping[str, str], avoid: Collection[str] = ()) -> None:
        self.used: dict[str, str] = {}
        declared = usable_prefixes(prefixes)
        self._names: dict[str, str] = {}
        for name, namespace in (declared | common_prefixes() | declared).items():
            if name not in avoid:
                self._names.setdefault(namespace, name)
        # A local name holds no delimiter, so an IRI need only be tried with namespaces that share its stem.
        lengths: dict[str, set[int]] = {}
        for namespace in self._names:
            lengths.setdefault(namespace[: _last_delimiter(namespace)], set()).add(len(namespace))
        self._lengths = {stem: sorted(found, reverse=True) for stem, found in lengths.items()}

    def split(self, iri: str) -> tuple[str, str, str] | None:
        """Prefix, namespace and local name, by the longest namespace that fits. It does not count as a use."""
        for length in self._lengths.get(iri[: _last_delimiter(iri)], ()):
            namespace, local = iri[:length], iri[length:]
            if namespace in self._names and _is_local_name(local):
                return self._names[namespace], namespace, local
        return None

    def shorten(self, iri: str) -> str | None:
        """Shorten an IRI to a name such as `dct:title`, or return None where no prefix fits."""
        parts = self.split(iri)
        if parts is None:
            return None
        name, namespace, local = parts
        self.used[name] = namespace
        return f"{name}:{local}"


def prefix_context(iris: Collection[str], prefixes: Mapping[str, str]) -> dict[str, str]:
    """The prefixes that shorten most of `iris` and change the meaning of none."""
    # JSON-LD takes a plain term for a prefix only if its IRI ends in a delimiter,
    # and would read the IRI `og:title` as a prefixed name, and the name `ex://a` as an IRI.
    delimited = {name: iri for name, iri in prefixes.items() if iri.endswith(tuple(":/?#[]@"))}
    shortener = Shortener(delimited, avoid={iri.partition(":")[0] for iri in iris})
    uses = Counter(parts[:2] for parts in map(shortener.split, iris) if parts)
    return {
        name: namespace
        for (name, namespace), _ in sorted(uses.most_common(_MOST_PREFIXES))
        if not any(iri.startswith(namespace + "//") for iri in iris)
    }
