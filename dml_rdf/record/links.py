"""The addresses that a document answers to, and the links that it makes."""

import json
import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from hashlib import blake2b
from zlib import compress, crc32, decompress

from dml_rdf.model.addresses import address_key, lacks_id
from dml_rdf.model.iri import resolve, without_fragment
from dml_rdf.model.terms import BIBO, CITO, DC11, DCT, OWL, RDFS, SCHEMA, Node, Statement, is_blank
from dml_rdf.record.work import Record
from dml_rdf.sources.files.local import path_as_reference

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
SITE_SHIFT = 52
OWN, INCLUDED, CANONICAL, IDENTIFIER = range(4)  # the ranks of a document's addresses


def address_number(address: str) -> int:
    """A hash of the address's key. Its first bits are of the host alone, so links to other sites are easy to skip."""
    if address.startswith("file:"):  # a file is the same whatever the query
        address = address.partition("?")[0]
    key = address_key(address).encode(errors="surrogatepass")
    site = crc32(key.removeprefix(b"//").partition(b"/")[0]) % (1 << 63 - SITE_SHIFT)
    return site << SITE_SHIFT | int.from_bytes(blake2b(key, digest_size=8).digest()) % (1 << SITE_SHIFT)


def pack_ids(ids: Iterable[str]) -> bytes:
    return compress(json.dumps(sorted(ids)).encode(), 1)


def unpack_ids(packed: bytes) -> frozenset[str]:
    return frozenset(json.loads(decompress(packed)))


def find_addresses(iri: str, subject: Node, path: str, files: Iterable[str], record: Record) -> dict[int, int]:
    """The rank of each address, by its number. A book also answers for the `files` that it includes."""
    ranked = [(text, IDENTIFIER) for text in record.get("identifiers", ()) if _ADDRESS.fullmatch(text)]
    ranked += [(address, CANONICAL) for address in (record.get("url"), subject) if address]
    for file in set(files) - {path}:
        with suppress(ValueError):  # it is on another drive
            ranked.append(
                (resolve("./" + path_as_reference(os.path.relpath(file, os.path.dirname(path))), iri), INCLUDED)
            )
    return {address_number(address): rank for address, rank in [*ranked, (iri, OWN)]}


def find_links(
    statements: list[Statement], iri: str, subject: Node, url: str | None, ids: Collection[str] | None
) -> dict[int, int]:
    """The address of each link, by its statement's position. A link within the document counts only if it is broken."""
    first: dict[tuple[str, str, int], int] = {}
    for position, target in link_targets(statements):
        first.setdefault((target, *statements[position][3:]), position)
    links = {}
    for (target, _, _), position in first.items():
        if without_fragment(target) not in (iri, subject):
            links[position] = address_number(_as_published(target, subject, url))
        elif ids is not None and lacks_id(target, ids):
            links[position] = address_number(iri)
    return links


def link_targets(statements: list[Statement]) -> Iterator[tuple[int, str]]:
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
