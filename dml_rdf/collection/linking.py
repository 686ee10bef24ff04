"""The addresses that a document answers to, and the links that it makes."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from hashlib import blake2b
from zlib import crc32

from dml_rdf.catalogue.record import Record
from dml_rdf.model.addresses import address_key, lacks_id
from dml_rdf.model.iri import resolve, without_fragment
from dml_rdf.model.terms import BIBO, CITO, DC11, DCT, OWL, RDFS, SCHEMA, Node, Statement, is_blank
from dml_rdf.sources.local import path_as_reference

_LINKING = frozenset(
    [DCT + name for name in "references relation source requires replaces conformsTo isVersionOf hasVersion".split()]
    + [DCT + name for name in ("isReplacedBy", "isRequiredBy", "isReferencedBy")]
    + [DC11 + "relation", DC11 + "source", RDFS + "seeAlso", BIBO + "cites"]
    + [SCHEMA + name for name in ("citation", "isBasedOn", "relatedLink", "significantLink")]
)
_IDENTIFYING = frozenset(
    [DCT + "identifier", BIBO + "doi", BIBO + "uri", OWL + "sameAs"]
    + [SCHEMA + name for name in ("url", "sameAs", "identifier")]
)
_ADDRESS = re.compile(r"(?i)(?:https?://|doi:|10\.\d{4,9}/)\S+")
OWN, INCLUDED, CANONICAL, IDENTIFIER = range(4)  # the ranks of a document's addresses


def _hash(key: str) -> int:
    return int.from_bytes(blake2b(key.encode(errors="surrogatepass"), digest_size=8).digest(), signed=True)


def site_of(key: str) -> int:
    """A short hash of the host in an address's key, by which most links to other sites are passed over unread."""
    return crc32(key.removeprefix("//").partition("/")[0].encode(errors="surrogatepass")) % 32768


def find_addresses(iri: str, subject: Node, path: str, files: Iterable[str], record: Record) -> dict[int, int]:
    """The rank of each address, by its hash. A book also answers for the `files` that it includes."""
    ranked = [(text, IDENTIFIER) for text in record.get("identifiers", ()) if _ADDRESS.fullmatch(text)]
    ranked += [(address, CANONICAL) for address in (record.get("url"), subject) if address]
    for file in set(files) - {path}:
        with suppress(ValueError):  # it is on another drive
            ranked.append(
                (resolve("./" + path_as_reference(os.path.relpath(file, os.path.dirname(path))), iri), INCLUDED)
            )
    return {_hash(address_key(address)): rank for address, rank in [*ranked, (iri, OWN)]}


def find_links(
    statements: list[Statement], iri: str, subject: Node, url: str | None, ids: Collection[str] | None
) -> Iterator[tuple[int, int, int, bool]]:
    """Rows of the table `links`, without the document. A link within the document is kept only if it is broken."""
    seen = set()
    for position, target in _targets(statements):
        is_inner = without_fragment(target) in (iri, subject)
        place = (target, *statements[position][3:])
        if place not in seen and (not is_inner or (ids is not None and lacks_id(target, ids))):
            seen.add(place)
            key = address_key(iri if is_inner else _as_published(target, subject, url))
            yield position, _hash(key), site_of(key), "#" in target


def _targets(statements: list[Statement]) -> Iterator[tuple[int, str]]:
    """A cited work may be a blank node or an entry in the bibliography. Its address or DOI is then the target."""
    cited = set()
    for position, (_, predicate, value, _, _) in enumerate(statements):
        if predicate in _LINKING or predicate.startswith(CITO):
            cited.add(value)
            if address := _address(statements[position]):
                yield position, address
    for position, statement in enumerate(statements if cited else ()):
        if statement[1] in _IDENTIFYING and statement[0] in cited and (address := _address(statement)):
            yield position, address


def _address(statement: Statement) -> str | None:
    value = statement[2]
    if isinstance(value, str):
        return None if is_blank(value) else value
    return value[0] if _ADDRESS.fullmatch(value[0]) else None


def _as_published(target: str, base: str, url: str | None) -> str:
    """In a saved page, a link such as `/news/2` leads to the root of the disk, but means that of the page's site."""
    if url and target.startswith("file:///") and target.split("/")[:4] != base.split("/")[:4]:
        return resolve(target.removeprefix("file://"), url)
    return target
