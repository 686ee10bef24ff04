"""When two spellings name the same creator, subject or language."""

import re

from dml_rdf.collection.words import words_of

_LIFE_DATES = re.compile(r"[\s,]*[(\[]?\b\d{4}\??\s*[-–]\s*(?:\d{4}\??)?[)\]]?\.?$")
_SUFFIX = re.compile(r"(?i)\s*(?:jr|sr|ii|iii|iv|inc|ltd|llc|ph\.?d|m\.?d)\.?\s*")
_ORCID = re.compile(r"(?i)\s*(?:(?:https?://)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])\s*")


def creator_key(name: str) -> str:
    """The same for "Mensah, Kofi", "Kofi Mensah" and "MENSAH, Kofi (1901-1980)"."""
    pieces = _LIFE_DATES.sub("", name[:500]).split(",")
    if len(pieces) > 1 and not _SUFFIX.fullmatch(pieces[1]):
        pieces[:2] = pieces[1], pieces[0]
    return " ".join(words_of(" ".join(pieces))) or subject_key(name)


def subject_key(subject: str) -> str:
    """Case, accents and punctuation do not count, but C, C++ and C# stay three subjects."""
    return " ".join(words_of(subject)) + "".join(re.findall("[+#]", subject)) or " ".join(subject.split())


def language_key(tag: str) -> str:
    return tag.lower().replace("_", "-")


KEYS = {"creator": creator_key, "subject": subject_key}


def surname_first(name: str) -> str:
    """What a creator is sorted by."""
    return " ".join(words_of(name if "," in name else f"{name.rpartition(' ')[2]} {name}"))


def as_orcid(text: str) -> str | None:
    found = _ORCID.fullmatch(text)
    return found and "https://orcid.org/" + found[1].upper()
