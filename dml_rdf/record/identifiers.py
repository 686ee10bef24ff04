"""DOIs, ORCIDs, ISBNs and URLs: how each is recognised, and the one spelling that it is given."""

import re
from urllib.parse import quote, unquote

from dml_rdf.model.addresses import DOI
from dml_rdf.model.iri import repair
from dml_rdf.model.terms import Node

_ORCID = re.compile(r"(?ai)(?<![0-9])(\d{4})-?(\d{4})-?(\d{4})-?(\d{3}[\dX])(?![0-9])")
_BEFORE_ORCID = re.compile(r"(?i)\s*(?:orcid(?: id)?:? ?)?(?:(?:https?://)?(?:www\.)?orcid\.org/)?")
_ISBN = re.compile(r"(?i)(?:urn:)?isbn[: ]\s*([\dX-]{10,17})")
_URL = re.compile(r"(?i)[a-z][a-z0-9+.-]*://[^\s<>]+")


def bare_doi(text: str) -> str | None:
    """A DOI in any of its spellings as `10.1000/x`; None if the text is no DOI."""
    match = DOI.fullmatch(text.strip())
    return match and (unquote(match["doi"]) if match["url"] else match["doi"])


def doi_address(text: str) -> str | None:
    """A DOI in any of its spellings as `https://doi.org/10.1000/x`; None if the text is no DOI."""
    doi = bare_doi(text)
    return doi and "https://doi.org/" + quote(doi, safe="/:;()@!$&'*+,=", errors="replace")


def doi_iri(text: str) -> Node | None:
    """The address of a DOI, for use as a node. DOIs ignore case and IRIs do not, so it is in lower case."""
    doi = bare_doi(text)
    return doi and doi_address(doi.lower())


def orcid_address(text: str, is_labelled: bool = True) -> str | None:
    """An ORCID in any of its spellings as `https://orcid.org/...`; None if the text is no ORCID.

    Other numbers have the same form, so unless the source says that it is one, the text itself has to.
    """
    match = _ORCID.search(text)
    if match is None or not _BEFORE_ORCID.fullmatch(before := text[: match.start()]):
        return None
    return "https://orcid.org/" + "-".join(match.groups()).upper() if is_labelled or before.strip() else None


def bare_isbn(text: str) -> str | None:
    """The number in a text such as `urn:isbn:9780141439518`."""
    match = _ISBN.fullmatch(text)
    return match and match[1]


def bare_url(text: str) -> Node | None:
    """The text as an IRI, if it is an absolute URL and nothing else."""
    return repair(text) if _URL.fullmatch(text := text.strip()) else None
