"""One spelling for each URL, with any password taken out of it."""

import os
import re
from typing import NamedTuple

from dml_rdf.model.iri import repair, resolve, without_fragment

# A password may hold an unescaped "/", "?" or "#". It shows where the text before it is no host with a port.
_LOGIN = r"(?s)^(\s*(?:[\w+.-]+:+)*//)([^/?#:\[]*:(?!\d*(?:[/?#]|$))[^@]*(?:@[^/?#]*)?|[^/?#]*)@"
# The same where "http://" is missing or mistyped. A drive, a port and a whole scheme have a colon too.
_STRAY_LOGIN = r"(?is)^\s*(?:https?[:;]?[/\\]+|:?//)?(?![a-z]:[/\\])[^/\\:]*:(?!//|\d+/).*@"
_ORIGIN = r"(?i)(https?)://([^/?#]*)"
_USUAL_PORTS = {"http": ":80", "https": ":443"}


class Login(NamedTuple):
    """A user and a password, which only one server may see. They are never stored or shown."""

    origin: str
    user: str
    password: str

    def __repr__(self) -> str:
        return f"Login({self.origin!r})"

    def is_for(self, url: str) -> bool:
        """Whether this URL may get the password. A server may send us from HTTP to HTTPS, but not back."""
        return origin_of(url) in (self.origin, self.origin.replace("http:", "https:", 1))


def is_url(source: str) -> bool:
    return source[:8].lower().startswith(("http://", "https://"))


def origin_of(url: str) -> str:
    """The scheme, host and port of a normal URL, with a final slash."""
    return "/".join(url.split("/", 3)[:3]) + "/"


def host_of(url: str) -> str:
    return re.sub(r"^\w+://|(?::\d*)?/$", "", origin_of(url))


def written_login(url: str) -> str:
    """The "user:password" of a URL of any scheme, or ""."""
    match = re.match(_LOGIN, url) if "@" in url else None
    return match[2] if match else ""


def without_login(url: str) -> str:
    return re.sub(_LOGIN, r"\1", url) if "@" in url else url


def without_stray_login(name: str) -> str:
    """What follows the password in `user:password@host/page`, and anything else as it is."""
    return re.sub(_STRAY_LOGIN, "", name) if "@" in name else name


def normal_url(url: str) -> str:
    """The URL without its login, its fragment, and the differences that RFC 9110, 4.2.3, says mean nothing."""
    url = without_fragment(without_login(url))
    origin = re.match(_ORIGIN, url)
    if not origin:
        return url
    scheme, rest = origin[1].lower(), url[origin.end() :]
    host = origin[2].lower().removesuffix(":").removesuffix(_USUAL_PORTS[scheme])
    url = f"{scheme}://{host}{'' if rest.startswith('/') else '/'}{rest}"
    return repair(resolve(url, url) if "/." in rest else url)


def login_in(url: str) -> Login | None:
    if not (written := written_login(url)):
        return None
    from urllib.parse import unquote

    user, _, password = written.partition(":")
    return Login(origin_of(normal_url(url)), unquote(user), unquote(password))


def saved_login(url: str) -> Login | None:
    """What the user's .netrc file has for this host. Its `default` entry is not used, as any server would get it."""
    from netrc import NetrcParseError, netrc

    for path in (os.environ.get("NETRC", ""), *map(os.path.expanduser, ("~/.netrc", "~/_netrc"))):
        try:
            hosts = {name.lower(): entry for name, entry in netrc(path).hosts.items()}
        except (OSError, ValueError, NetrcParseError):  # whose message may quote a password
            continue
        entry = hosts.get(host_of(url).strip("[]"))
        return Login(origin_of(url), entry[0], entry[2] or "") if entry else None
    return None
