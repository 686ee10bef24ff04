"""Checking the reading options that a caller gives. The table in `model/options.py` names the check of each."""

import os
import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from dml_rdf.model.installed import data_path, require
from dml_rdf.model.iri import is_absolute, repair, without_fragment
from dml_rdf.model.lexical import is_name
from dml_rdf.model.options import READING_OPTIONS, FilePath, Options, Several
from dml_rdf.model.problems import ArgumentError, Unreadable, UsageError, quoted
from dml_rdf.rdfa.hosts import HOSTS
from dml_rdf.sources.urls import without_login, without_stray_login
from dml_rdf.system import with_home

_IN_FULL = ("text", "embedded", "microdata", "repair", "guess")
# Where an "@" after the colon is no sign of a password with "https://" forgotten.
_NO_LOGIN = r"(?i)(?:acct|cid|doi|info|mailto|mid|news|oai|sips?|tag|urn|xmpp):|(?!http)[^:]*:/"


def make_options(keywords: Mapping[str, Any]) -> Options:
    """Check a caller's keywords. None stands for the default."""
    return Options(**given_options(keywords))


def given_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The checked values of only those options that the caller named, with `full` spelt out."""
    for name in keywords.keys() - _CHECKS:
        raise ArgumentError(f"unexpected keyword argument {name!r}; the options are {', '.join(_CHECKS)}")
    given = {name: _CHECKS[name](value) for name, value in keywords.items() if value is not None}
    implied = dict.fromkeys(_IN_FULL, given.pop("full")) if "full" in given else {}
    if given.get("repair"):  # most of what it mends is in these syntaxes
        implied |= {"embedded": True, "microdata": True}
    if given.get("microformats"):
        require("microformats", "--microformats")
    if given.get("enrich") is False:  # these two would turn it on again
        implied |= {"text": False, "guess": False}
    return implied | given


def path_list(*given: Several) -> list[str]:
    """The paths and URLs of arguments that are each one path, several or none."""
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


def base_iri(value: object) -> str:
    """The IRI without its fragment, and without a login: all that is made from a base may be published."""
    iri = without_login(str(value).strip())
    if (rest := without_stray_login(iri)) != iri and not re.match(_NO_LOGIN, iri):
        raise UsageError(f"the base that ends in @{rest} may hold a password; write it as https://{rest}")
    return without_fragment(_absolute_iri(iri))


def _one_of(value: object, choices: Collection[str], what: str) -> str:
    if str(value) not in choices:
        raise UsageError(f"{quoted(str(value))} is no {what}; choose from {', '.join(choices)}")
    return str(value)


def host_name(name: object) -> str:
    return _one_of(name, HOSTS, "host language")


def rdfa_version(version: object) -> str:
    return _one_of(version, ("1.0", "1.1"), "version of RDFa")


def prefix_iris(given: Mapping[str, str]) -> dict[str, str]:
    for name in _dict(given, 'prefixes={"ex": "https://example.org/"}'):
        if name == "_" or not is_name(name):
            raise UsageError(f"{quoted(name)} cannot be a prefix; write a name such as dct, without a colon")
    return {name.lower(): _absolute_iri(iri) for name, iri in given.items()}


def _existing(path: FilePath, *, folder: bool) -> str:
    if not (os.path.isdir if folder else os.path.isfile)(path := _path(path)):
        raise UsageError(f"there is no {'folder' if folder else 'file'} {path}")
    return os.path.abspath(path)


def existing_folder(path: FilePath) -> str:
    return _existing(path, folder=True)


def vocabulary_files(given: Mapping[str, FilePath]) -> dict[str, str]:
    files = _dict(given, 'vocabularies={"https://example.org/terms#": "terms.ttl"}')
    return {_absolute_iri(iri): _existing(path, folder=False) for iri, path in files.items()}


def mapping_files(given: Several) -> list[str]:
    return [_mapping(path) for path in path_list(given)]


def _mapping(path: str) -> str:
    from dml_rdf.doctypes.mapping.files import read_mapping

    absolute = _existing(path, folder=False)
    read_mapping(path)  # refuses a wrong one before any document is read
    return absolute


def corrections_file(path: FilePath) -> str | None:
    """The absolute path of a file that can be used. With "", a collection gives up the file that it remembers."""
    from dml_rdf.extraction.corrections_file import read_corrections

    return None if path == "" else read_corrections(_existing(path, folder=False)).path


def encoding_name(name: str) -> str:
    from dml_rdf.markup.decoding import codec_name

    try:
        return codec_name(name)
    except Unreadable:
        raise UsageError(f"{quoted(name)} is no known encoding") from None


def problem_codes(given: str | Collection[str]) -> list[str]:
    """The codes, sorted. An unknown one is only a warning, so that a script may name one that a later release has."""
    codes = sorted({given} if isinstance(given, str) else set(given))
    with open(data_path("problem-codes.txt"), encoding="utf-8") as file:
        known = file.read().split()
    for code in (code for code in codes if code not in known):
        from difflib import get_close_matches

        meant = "".join(f"; did you mean {near}?" for near in get_close_matches(str(code), known, 1))
        warnings.warn(f"no problem has the code {quoted(str(code))}, so there is none to ignore{meant}", stacklevel=1)
    return codes


def size_in_bytes(value: int | str) -> int:
    match = re.fullmatch(r"(?i)(\d+(?:\.\d+)?)\s*(?:([kmgt])(i?))?(b?)", str(value).strip())
    if not match or not float(match[1]):
        raise UsageError(f"{quoted(str(value))} is no size; write bytes, or a size such as 200MB or 2GiB")
    unit = 1000 if match[4] and not match[3] else 1024
    return int(float(match[1]) * unit ** " kmgt".index((match[2] or " ").lower()))


_CHECKS = {option.keyword: globals()[option.check] if option.check else bool for option in READING_OPTIONS}
