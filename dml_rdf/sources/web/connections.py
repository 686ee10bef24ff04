"""The way to a server: at which address, through which proxy, and trusting which certificates."""

import socket
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cache
from ipaddress import IPv6Address, IPv6Network, ip_address, ip_network
from threading import Lock
from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import certifi
import httpcore
import httpx

from dml_rdf.model.problems import Unreadable

_NAT64 = IPv6Network("64:ff9b::/96")
_IDLE_CONNECTIONS = 64


def is_public(written: str) -> bool:
    """Whether an IP address is on the open internet, also where IPv6 only wraps one of IPv4."""
    address = ip_address(written.partition("%")[0])
    if isinstance(address, IPv6Address):
        translated = ip_address(address.packed[-4:]) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    return address.is_global and not address.is_multicast


def _look_up(host: str) -> list[str]:
    try:
        return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]
    except (OSError, UnicodeError):
        return []


class Network(httpcore.SyncBackend):
    """Tells whether a host is public or private, and connects only to addresses of which that is true.

    A name's first answer holds for the run, so a DNS server cannot show one address to the check and another to the
    request.
    """

    def __init__(self) -> None:
        self._first_answers: dict[str, list[str]] = {}

    def is_private(self, url: str) -> bool:
        addresses = self._addresses(_ascii_host(url))
        return bool(addresses) and not any(map(is_public, addresses))

    def may_be_private(self, url: str) -> bool:
        return not all(map(is_public, self._addresses(_ascii_host(url))))

    def connect_tcp(self, host: str, *arguments: Any, **keywords: Any) -> httpcore.NetworkStream:
        failure: Exception = httpcore.ConnectError(f"no address is known for {host}")
        for address in self._candidates(host):
            try:
                return super().connect_tcp(address, *arguments, **keywords)
            except (httpcore.ConnectError, httpcore.ConnectTimeout) as error:
                failure = error
        raise failure

    def _addresses(self, host: str) -> list[str]:
        if host not in self._first_answers:
            self._first_answers.setdefault(host, _look_up(host))  # of two threads, the first wins
        return self._first_answers[host]

    def _candidates(self, host: str) -> Iterator[str]:
        checked = self._addresses(host)
        yield from checked
        # A server may move during a long harvest, but not between the internet and the user's network.
        kinds = set(map(is_public, checked))
        yield from (address for address in _look_up(host) if address not in checked and is_public(address) in kinds)


def _ascii_host(url: str) -> str:
    """The host as httpx will ask to connect to it, or "" if it will refuse the URL."""
    try:
        return httpx.URL(url).raw_host.decode()
    except (httpx.InvalidURL, ValueError):
        return ""


class _DirectTransport(httpx.HTTPTransport):
    """httpx's transport, which has no argument for the network that its pool connects through."""

    def __init__(self, certificates: ssl.SSLContext, network: Network) -> None:
        self._pool = httpcore.ConnectionPool(
            certificates,
            max_connections=None,
            max_keepalive_connections=_IDLE_CONNECTIONS,
            keepalive_expiry=5,
            network_backend=network,
        )


class Connections(ExitStack):
    """The transports of one run, each for a scheme and a proxy."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self._network = network
        self._proxies = getproxies()  # httpx can read these itself, but raises on values that other programs accept
        self._transports: dict[tuple[str, str], httpx.HTTPTransport] = {}
        self._lock = Lock()
        self._certificates = cache(_trusted_certificates)

    def transport_for(self, url: str) -> httpx.HTTPTransport:
        scheme, proxy = url.partition(":")[0], self._proxy_for(url)
        with self._lock:
            if (scheme, proxy) not in self._transports:
                self._transports[scheme, proxy] = self.enter_context(self._new_transport(scheme, proxy))
            return self._transports[scheme, proxy]

    def _new_transport(self, scheme: str, proxy: str) -> httpx.HTTPTransport:
        # Loading the certificates takes longer than many a request, so plain HTTP gets a context that trusts none.
        certificates = self._certificates() if scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if not proxy:
            return _DirectTransport(certificates, self._network)
        limits = httpx.Limits(max_connections=None, max_keepalive_connections=_IDLE_CONNECTIONS)
        try:
            return httpx.HTTPTransport(certificates, proxy=proxy, limits=limits)
        except (ValueError, ImportError, httpx.InvalidURL):  # whose message may quote the proxy's password
            variable = f"{scheme if scheme in self._proxies else 'all'}_proxy".upper()
            advice = "name one as http://HOST:PORT, or as socks5://HOST:PORT with socksio installed"
            raise Unreadable("fetch-failed", f"the proxy in {variable} cannot be used; {advice}") from None

    def _proxy_for(self, url: str) -> str:
        parts = urlsplit(url)
        proxy = self._proxies.get(parts.scheme) or self._proxies.get("all")
        if not proxy or self._is_exempt(parts.hostname or "") or proxy_bypass(parts.netloc):
            return ""
        return proxy if "://" in proxy else "http://" + proxy

    def _is_exempt(self, host: str) -> bool:
        """Whether NO_PROXY has the host in a form that Python's own check does not know, such as a network."""
        for entry in self._proxies.get("no", "").replace(",", " ").split():
            with suppress(ValueError):
                if entry == "*" or ip_address(host) in ip_network(entry.replace("[", "").replace("]", ""), False):
                    return True
            if entry.startswith("*.") and host.endswith(entry[1:].lower()):
                return True
        return False


def _trusted_certificates() -> ssl.SSLContext:
    """The system's, which hold an institution's own authority, and certifi's, for a system that has none."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context
