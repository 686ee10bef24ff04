"""When two addresses mean the same document, and when a fragment should be an id in it."""

import re
from collections.abc import Collection
from urllib.parse import unquote

DOI = re.compile(
    r"(?i)(?:doi:?\s*|info:doi/|urn:doi:)?(?P<url>(?:https?://)?(?:dx\.|www\.)?doi\.org/)?(?P<doi>10\.\d{4,9}/\S+)"
)
_SITE = re.compile(r"(?i)(?:[a-z][a-z0-9+.-]*:)?//(?:[^/@]*@)?(?:www\.)?([^/]*?)(?::80|:443)?(?=/|$)")
_ENDING = re.compile(r"(?:/index)?\.x?html?$")
_TRACKING = re.compile(r"(?:^|&)(?:utm(?:_\w+)?|fbclid|gclid)=[^&]*")
NO_ID = re.compile(r"[/!(=?]|:~:")  # a script's route, an XPointer, a media or text fragment


def address_key(address: str) -> str:
    """What is left of an IRI or DOI without the differences that lead to the same document.

    Those are the scheme, `www.`, the host's case, percent-encoding, a final slash, `.html`, `index.html`, the fragment,
    the parameters that track a visitor, and the many ways to write a DOI.
    """
    path, mark, query = address.partition("#")[0].partition("?")
    query = query and _TRACKING.sub("", query).removeprefix("&")
    path = unquote(path, errors="surrogateescape")
    if doi := DOI.fullmatch(path):
        return "doi:" + doi["doi"].lower().rstrip("/")
    if site := _SITE.match(path):
        path = f"//{site[1].lower()}{path[site.end() :]}"
    if "htm" in path[-5:]:
        path = _ENDING.sub("", path)
    return path.rstrip("/") + (mark + query if query else "")


def lacks_id(address: str, ids: Collection[str]) -> bool:
    """Whether the fragment of `address` should be one of its document's `ids`, and is not."""
    fragment = address.partition("#")[2]
    if fragment in ids or fragment.lower() in ("", "top") or NO_ID.search(fragment):
        return False
    return unquote(fragment) not in ids
