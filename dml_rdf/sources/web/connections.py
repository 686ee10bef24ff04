"""The way to a server: through which proxy, and trusting which certificates."""

import ssl
from contextlib import ExitStack, suppress
from functools import cache
from ipaddress import ip_address, ip_network
from threading import Lock
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import certifi
import httpx

from dml_rdf.model.problems import Unreadable


class Connections(ExitStack):
    """httpx can read the proxy variables itself, but raises on values that other programs accept."""

    def __init__(self) -> None:
        super().__init__()
        self._proxies = getproxies()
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
        limits = httpx.Limits(max_connections=None, max_keepalive_connections=64)
        try:
            return httpx.HTTPTransport(certificates, proxy=proxy or None, limits=limits)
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
