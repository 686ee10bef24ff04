"""Servers on loopback addresses, for the tests of web sources."""

import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module

import pytest

import dml_rdf
from dml_rdf.api.harvesting import harvest_into
from dml_rdf.collection.harvest.sources import make_request
from dml_rdf.sources.web import client as web

zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
HTML = {"Content-Type": "text/html"}


def page(title, **headers):
    return 200, HTML | headers, f'<p property="dc:title">{title}'.encode()


def sitemap(*locations, root="urlset", entry="url"):
    entries = "".join(f"<{entry}><loc> {location} </loc></{entry}>" for location in locations)
    return 200, {}, f'<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">{entries}</{root}>'.encode()


def redirect(location, status=302):
    return status, {"Location": location}, b""


class Site(BaseHTTPRequestHandler):
    """A route is a status, headers and a body; a list of them, given in turn; or a function of this handler."""

    def do_GET(self):
        routes = self.server.routes
        self.server.logins.append(self.headers["Authorization"])
        route = routes.get(self.path) or routes.get(self.path.partition("?")[0], (404, {}, b""))
        route = route.pop(0) if isinstance(route, list) else route
        with suppress(OSError):
            if route := route(self) if callable(route) else route:
                self.answer(*route)

    def answer(self, status, headers, body):
        asked = self.headers["If-None-Match"] or self.headers["If-Modified-Since"]
        status = 304 if asked and asked in headers.values() else status
        self.server.log.append((self.path, status, time.monotonic(), self.headers["User-Agent"]))
        self.send_response(status)
        for name, values in headers.items():
            for value in [values] if isinstance(values, str) else values:
                self.send_header(name, value)
        self.end_headers()
        for chunk in [] if status == 304 else [body] if isinstance(body, bytes) else body:
            self.wfile.write(chunk)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def server_bind(self):
        """Without looking its own name up."""
        self.socket.bind(self.server_address)
        self.routes, self.log, self.logins = {}, [], []
        self.url = "http://{}:{}".format(*self.socket.getsockname())

    def paths(self):
        return [path for path, *_ in self.log]


@contextmanager
def serving(number=1, certificate=None):
    """A site on 127.0.0.`number`."""
    with socket.socket() as probe:
        try:
            probe.bind((f"127.0.0.{number}", 0))
        except OSError:
            pytest.skip("this system has only one loopback address")
    with Server((f"127.0.0.{number}", 0), Site) as server:
        if certificate:
            server.socket = certificate.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def several(count):
    with ExitStack() as stack:
        yield [stack.enter_context(serving(number)) for number in range(2, count + 2)]


def pace(monkeypatch, **changes):
    monkeypatch.setattr(web, "POLITENESS", web.POLITENESS._replace(**changes))


def hurry(monkeypatch, tmp_path):
    """Short waits, and neither the proxies nor the passwords of whoever runs the tests."""
    pace(monkeypatch, pause=0.01, silence=1.0)
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    (tmp_path / "netrc").write_bytes(b"")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))


class Harvested(dml_rdf.Collection):
    """A collection that starts no process and builds no query index, which would take most of a test's time."""

    def update(self, *sources, on_problem=lambda _: None, **options):
        """Harvest, and return the counts that are not zero."""
        request = make_request(sources, **options)
        with ThreadPoolExecutor(1) as thread:
            summary = harvest_into(
                self.path, request, jobs=1, on_problem=on_problem, builds_index=False, executor=thread
            )
        return {name: count for name, count in summary._asdict().items() if count}

    def titles(self):
        return sorted(str(statement.object) for statement in self.locate(predicate="dct:title"))

    def codes(self):
        return [problem.code for problem in self.problems()]
