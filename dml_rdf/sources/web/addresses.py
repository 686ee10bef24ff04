"""Where a redirect or a sitemap may lead."""

import socket
from collections.abc import Callable
from ipaddress import IPv6Address, IPv6Network, ip_address
from urllib.parse import urlsplit

_NAT64 = IPv6Network("64:ff9b::/96")


def addresses_of(host: str) -> list[str]:
    try:
        return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]
    except (OSError, UnicodeError):
        return []


def is_public(written: str) -> bool:
    address = ip_address(written.partition("%")[0])
    if isinstance(address, IPv6Address):
        translated = ip_address(address.packed[-4:]) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    return address.is_global and not address.is_multicast


def site_of(url: str) -> tuple[str | None, int | None]:
    """HTTP and HTTPS on their usual ports are one site."""
    parts = urlsplit(url)
    return parts.hostname, None if parts.port in (80, 443) else parts.port


def refusal(origin_is_private: bool, url: str, look_up: Callable[[str], list[str]] = addresses_of) -> str:
    """Why `url` must not be followed, or "". A public site must not reach the user's own network through us."""
    try:
        parts = urlsplit(url)
        host, _ = site_of(url)
    except ValueError:
        return "it is no valid URL"
    if parts.scheme not in ("http", "https") or not host:
        return "it is no HTTP or HTTPS URL"
    if not origin_is_private and not all(map(is_public, look_up(host))):
        return "it leads from a public address to a private one"
    return ""


def is_private(url: str, look_up: Callable[[str], list[str]] = addresses_of) -> bool:
    addresses = look_up(urlsplit(url).hostname or "")
    return bool(addresses) and not any(map(is_public, addresses))
