"""Terms and namespaces against the known vocabularies, and typed literals against their datatypes."""

import json
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from dml_rdf.checker.spelling import Speller, differing_letters
from dml_rdf.model.events import DML, SVG, TECHREP, XHTML
from dml_rdf.model.installed import common_prefixes, data_path, initial_context
from dml_rdf.model.problems import MOST_PER_CODE, Reporter, quoted
from dml_rdf.model.terms import DCT, RDF, XSD, Statement
from dml_rdf.rdfa.output import Output

_MARKUP_NAMESPACES = (DML, TECHREP, SVG, XHTML, "http://www.w3.org/2001/XInclude")
_ALSO_IN_USE = (DML.rstrip("/"), "https://ogp.me/ns#", "http://www.w3.org/2003/XInclude")
_MORE_LINK_WORDS = "author canonical external manifest me nofollow noopener noreferrer preload search tag".split()
# For each type that restricts its text: how to write a value.
_EXAMPLE_VALUES = {
    **dict.fromkeys("integer long int short byte positiveInteger nonNegativeInteger".split(), "42"),
    **dict.fromkeys("unsignedLong unsignedInt unsignedShort unsignedByte".split(), "42"),
    **dict.fromkeys(["negativeInteger", "nonPositiveInteger"], "-42"),
    **dict.fromkeys(["decimal", "double", "float"], "1234.5"),
    **dict.fromkeys(["dateTime", "dateTimeStamp"], "2009-01-31T14:30:00Z"),
    **dict.fromkeys(["duration", "dayTimeDuration"], "P2DT30M"),
    **dict.fromkeys(["Name", "NCName", "NMTOKEN"], "one-word"),
    "boolean": "true",
    "date": "2009-01-31",
    "W3CDTF": "2009-01-31",
    "time": "14:30:00",
    "gYear": "2009",
    "gYearMonth": "2009-01",
    "gMonth": "--01",
    "gMonthDay": "--01-31",
    "gDay": "---31",
    "yearMonthDuration": "P1Y6M",
    "hexBinary": "0FB7",
    "base64Binary": "D7c=",
    "language": "pt-BR",
}
_FLOAT = r"[+\-]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+\-]?[0-9]+)?|INF)|NaN"
# What libxml2 lacks or reads too loosely, as a type that it has and a pattern.
_RESTRICTIONS = {
    "dateTimeStamp": ("dateTime", r".*T.*(Z|[+\-].*)"),
    "dayTimeDuration": ("duration", "[^YM]*(T.*)?"),
    "yearMonthDuration": ("duration", "[^DT]*"),
    "double": ("token", _FLOAT),
    "float": ("token", _FLOAT),
    "base64Binary": ("base64Binary", r"[A-Za-z0-9+/=\s]*"),
    "W3CDTF": ("token", r"\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01])(T\d\d:\d\d[0-9:.]*(Z|[+\-]\d\d:\d\d))?)?)?"),
}
_DATATYPES = {(DCT if name == "W3CDTF" else XSD) + name: name for name in _EXAMPLE_VALUES}


@cache
def _index() -> dict[str, dict[str, Any]]:
    with open(data_path("terms", "index.json"), encoding="utf-8") as file:
        index: dict[str, dict[str, Any]] = json.load(file)
    return index


@cache
def listed_names(namespace: str) -> frozenset[str]:
    """The names of a bundled vocabulary."""
    entry, names = _index().get(namespace, {}), set()
    if "rdflib" in entry:
        import rdflib.namespace

        names = {re.split("[/#]", term)[-1] for term in dir(getattr(rdflib.namespace, entry["rdflib"]))}
    if "file" in entry:
        with open(data_path("terms", entry["file"]), encoding="utf-8") as file:
            names.update(name for line in file if not line.startswith("#") for name in line.split())
    return frozenset(names)


def read_own_names(vocabularies: Mapping[str, str]) -> dict[str, frozenset[str]]:
    """The names that the user's files mention, by namespace. Its IRI may be given without the final `#` or `/`."""
    own: dict[str, frozenset[str]] = {}
    for iri, path in vocabularies.items():
        from dml_rdf.extraction.vocabularies import read_vocabulary

        mentioned = {term for triple in read_vocabulary(iri, path) for term in triple if isinstance(term, str)}
        for namespace in [iri] if iri.endswith(("/", "#", ":")) else [iri + "#", iri + "/"]:
            if names := {term[len(namespace) :] for term in mentioned if term.startswith(namespace)} - {""}:
                own[namespace] = frozenset(names)
    return own


def _bare(namespace: str) -> str:
    return re.sub(r"^(?:https?:/*)?(?:www\.)?", "", namespace.lower()).rstrip("/#")


class TermCheck:
    """Warns of terms and namespaces that neither the bundled vocabularies nor the user's `own` have."""

    def __init__(self, own: Mapping[str, frozenset[str]], out: Output) -> None:
        self._own = own
        self._out = out
        self._speller = Speller()
        self._listed = [*own, *_index()]
        self._correct = dict.fromkeys([*self._listed, *common_prefixes().values(), *_MARKUP_NAMESPACES, *_ALSO_IN_USE])
        self._by_bare = {_bare(namespace): namespace for namespace in reversed(self._correct)}
        self.seen: set[str] = set()
        self._near_misses: dict[str, str | None] = {}

    def check_namespace(self, namespace: str, prefix: str = "") -> None:
        meant = self._near_miss(namespace, prefix)
        if meant and namespace != XSD.rstrip("#"):  # which is right in XML, and wrong only in a CURIE
            self._warn_of_namespace(namespace, meant)

    def check_vocabulary(self, iri: str) -> None:
        """Check the value of `@vocab`, to which a term is appended with nothing between them."""
        if self._near_miss(iri, ""):
            self.check_namespace(iri)
        elif "//" in iri and iri[-1].isalnum():
            cause = f'with no final "/" or "#" in @vocab, the term "name" means {quoted(iri + "name")}'
            self._out.warning("near-miss-namespace", f"{cause}; write {quoted(iri + '/')}", iri)

    def check_term(self, iri: str, word: str, is_type: bool, may_be_link_word: bool) -> None:
        """Check an IRI that was written as `word`, unless it has been checked before."""
        if iri in self.seen:
            return
        self.seen.add(iri)
        name = word.partition(":")[2] if ":" in word else word
        if word == iri or not iri.endswith(name):
            name = re.split("[/#]", iri)[-1]
        namespace = iri.removesuffix(name)
        if meant := self._near_miss(namespace, ""):
            self._warn_of_namespace(namespace, meant)
        elif namespace in self._listed and not (namespace == RDF and re.fullmatch("_[1-9][0-9]*", name)):
            self._check_name(namespace, name, word, is_type, may_be_link_word)

    def _check_name(self, namespace: str, name: str, word: str, is_type: bool, may_be_link_word: bool) -> None:
        own, listed = self._own.get(namespace, frozenset()), listed_names(namespace)
        if name in own or name in listed or (own and re.search("[/#]", name)):
            return
        if may_be_link_word and (name.lower() in initial_context()["xhtml-terms"] or name.lower() in _MORE_LINK_WORDS):
            return
        # Classes are capitalised and properties are not; a vocabulary that grows may add one beside the other.
        fitting = [other for other in own | listed if other[0].isupper() == is_type]
        stem = word.removesuffix(name)
        if may_be_link_word or _index().get(namespace, {}).get("grows"):
            alike = [other for other in fitting if len(name) > 3 and other[0].lower() == name[0].lower()]
            if meant := self._speller.slip_of(name, alike):
                message = f"{quoted(word)} looks like a misspelling; did you mean {quoted(stem + meant)}?"
                self._out.warning("unknown-term", message, namespace + name)
            return
        meant = self._speller.slip_of(name, fitting) or self._speller.slip_of(name, own | listed)
        meant = meant or self._speller.nearest(name, fitting or own | listed, 0.3)
        advice = f"the nearest is {quoted(stem + meant)}" if meant else "take a term from another vocabulary"
        self._out.warning("unknown-term", f"{quoted(word)} is no term of {namespace}; {advice}", namespace + name)

    def _near_miss(self, namespace: str, prefix: str) -> str | None:
        """The well-known namespace that this one was meant to be."""
        if namespace in self._correct or not namespace:
            return None
        if namespace not in self._near_misses and len(self._near_misses) < MOST_PER_CODE:
            bare = _bare(namespace)
            # Neighbours such as spar/deo and spar/doco differ by little, so only the usual prefix allows more.
            slips = [other for other in _index() if differing_letters(bare, _bare(other)) <= 1]
            slips += [other for other in (DML, TECHREP) if bare.rstrip("/.0123456789") == _bare(other)[:-4]]
            usual = common_prefixes().get(prefix)
            if usual in _index() and differing_letters(bare, _bare(usual)) <= 3:
                slips.append(usual)
            self._near_misses[namespace] = self._by_bare.get(bare) or next(iter(slips), None)
        return self._near_misses.get(namespace)

    def _warn_of_namespace(self, namespace: str, meant: str) -> None:
        message = (
            f"{quoted(namespace)} just misses a known namespace, so no reader knows its names; write {quoted(meant)}"
        )
        self._out.warning("near-miss-namespace", message, namespace)


@cache
def _test_for(name: str) -> Callable[[str], bool]:
    from dml_rdf.checker.grammar import xsd_values

    return xsd_values(*_RESTRICTIONS.get(name, (name, ""))).allows


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    except RecursionError:
        pass
    return True


def _fault(text: str, datatype: str) -> str | None:
    if datatype == RDF + "JSON":
        return None if _is_json(text) else "rdf:JSON; mend it"
    name = _DATATYPES.get(datatype)
    if name is None:
        return None
    shown = "dct:W3CDTF" if name == "W3CDTF" else f"xsd:{name}"
    if not _test_for(name)(text.strip()):
        example = quoted(_EXAMPLE_VALUES[name])
        return f"{shown}; write a value such as {example}, perhaps in @content, or change the datatype"
    return f"{shown}; remove the white space around it" if text != text.strip() else None


def check_literals(statements: list[Statement], report: Reporter) -> None:
    for _, _, value, source, line in statements:
        if not isinstance(value, str) and value[2] and (fault := _fault(value[0], value[2])):
            report.warning("ill-typed-literal", f"{quoted(value[0])} is no valid {fault}", source, line)
