"""The options that every way of reading documents takes."""

import os
import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypedDict

from dml_rdf.model.data import data_path
from dml_rdf.model.extras import require
from dml_rdf.model.iri import is_absolute, repair, without_fragment
from dml_rdf.model.lexical import is_name
from dml_rdf.model.options import Options
from dml_rdf.model.problems import ArgumentError, Unreadable, UsageError, quoted
from dml_rdf.rdfa.hosts import HOSTS
from dml_rdf.system import with_home

FilePath = str | os.PathLike[str]
Several = FilePath | Iterable[FilePath] | None
_IN_FULL = ("text", "embedded", "microdata", "repair", "guess")


class Keywords(TypedDict, total=False):
    """The options as a caller gives them."""

    base: str | None
    base_folder: str | None
    host: str | None
    rdfa: str | None
    enrich: bool
    text: bool
    role: bool
    embedded: bool
    microdata: bool
    microformats: bool
    repair: bool
    guess: bool
    full: bool
    mappings: Several
    expand: bool
    vocabularies: Mapping[str, FilePath] | None
    prefixes: Mapping[str, str] | None
    encoding: str | None
    xinclude: bool
    include_root: FilePath | None
    max_size: int | str | None
    strict: bool
    ignore: Collection[str] | None


def make_options(keywords: Mapping[str, Any]) -> Options:
    """Check a caller's keywords. None stands for the default."""
    return Options(**given_options(keywords))


def given_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The checked values of only those options that the caller named, with `full` spelt out."""
    known = Keywords.__annotations__
    for name in keywords.keys() - known:
        raise ArgumentError(f"unexpected keyword argument {name!r}; the options are {', '.join(known)}")
    given = {name: _CHECKS.get(name, bool)(value) for name, value in keywords.items() if value is not None}
    implied = dict.fromkeys(_IN_FULL, given.pop("full")) if "full" in given else {}
    if given.get("repair"):  # most of what it mends is in these syntaxes
        implied |= {"embedded": True, "microdata": True}
    if given.get("microformats"):
        require("microformats", "--microformats")
    if given.get("enrich") is False:  # these two would turn it on again
        implied |= {"text": False, "guess": False}
    return implied | given


def path_list(*given: Several) -> list[str]:
    """Each argument is one path, several or none."""
    paths: list[object] = []
    for one in given:
        if isinstance(one, Iterable) and not isinstance(one, str | os.PathLike):
            paths.extend(one)
        elif one or one == "":
            paths.append(one)
    return list(map(_path, paths))


def _path(given: object) -> str:
    if not isinstance(given, str | os.PathLike):
        raise ArgumentError(f"a path or a URL is needed here, not a value of the type {type(given).__name__}")
    return with_home(os.fspath(given))


def _dict(given: Any, example: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise ArgumentError(f"this option takes a dict, as in {example}")
    return given


def _absolute_iri(value: object) -> str:
    iri = str(value).strip()
    if not is_absolute(iri):
        raise UsageError(f"{quoted(iri)} is not an absolute IRI, such as https://example.org/book")
    return repair(iri)


def _one_of(value: object, choices: Collection[str], what: str) -> str:
    if str(value) not in choices:
        raise UsageError(f"{quoted(str(value))} is no {what}; choose from {', '.join(choices)}")
    return str(value)


def _prefixes(given: Mapping[str, str]) -> dict[str, str]:
    for name in _dict(given, 'prefixes={"ex": "https://example.org/"}'):
        if name == "_" or not is_name(name):
            raise UsageError(f"{quoted(name)} cannot be a prefix; write a name such as dct, without a colon")
    return {name.lower(): _absolute_iri(iri) for name, iri in given.items()}


def _existing(path: FilePath, *, folder: bool) -> str:
    if not (os.path.isdir if folder else os.path.isfile)(path := _path(path)):
        raise UsageError(f"there is no {'folder' if folder else 'file'} {path}")
    return os.path.abspath(path)


def _vocabularies(given: Mapping[str, FilePath]) -> dict[str, str]:
    files = _dict(given, 'vocabularies={"https://example.org/terms#": "terms.ttl"}')
    return {_absolute_iri(iri): _existing(path, folder=False) for iri, path in files.items()}


def _mapping(path: str) -> str:
    from dml_rdf.doctypes.mapping.files import read_mapping

    absolute = _existing(path, folder=False)
    read_mapping(path)  # refuses a wrong one before any document is read
    return absolute


def _encoding(name: str) -> str:
    from dml_rdf.markup.decoding import codec_name

    try:
        return codec_name(name)
    except Unreadable:
        raise UsageError(f"{quoted(name)} is no known encoding") from None


def _codes(given: str | Collection[str]) -> list[str]:
    """An unknown code is only a warning, so that a script may name one that a later release has."""
    codes = sorted({given} if isinstance(given, str) else set(given))
    with open(data_path("problem-codes.txt"), encoding="utf-8") as file:
        known = file.read().split()
    for code in (code for code in codes if code not in known):
        from difflib import get_close_matches

        meant = "".join(f"; did you mean {near}?" for near in get_close_matches(str(code), known, 1))
        warnings.warn(f"no problem has the code {quoted(str(code))}, so there is none to ignore{meant}", stacklevel=1)
    return codes


def _size(value: int | str) -> int:
    match = re.fullmatch(r"(?i)(\d+(?:\.\d+)?)\s*(?:([kmgt])(i?))?(b?)", str(value).strip())
    if not match or not float(match[1]):
        raise UsageError(f"{quoted(str(value))} is no size; write bytes, or a size such as 200MB or 2GiB")
    unit = 1000 if match[4] and not match[3] else 1024
    return int(float(match[1]) * unit ** " kmgt".index((match[2] or " ").lower()))


_CHECKS: dict[str, Any] = {
    "base": lambda iri: without_fragment(_absolute_iri(iri)),
    "base_folder": lambda iri: without_fragment(_absolute_iri(iri)),
    "host": lambda name: _one_of(name, HOSTS, "host language"),
    "rdfa": lambda version: _one_of(version, ("1.0", "1.1"), "version of RDFa"),
    "vocabularies": _vocabularies,
    "mappings": lambda files: [_mapping(path) for path in path_list(files)],
    "prefixes": _prefixes,
    "encoding": _encoding,
    "include_root": lambda path: _existing(path, folder=True),
    "max_size": _size,
    "ignore": _codes,
}
