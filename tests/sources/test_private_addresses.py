"""A public site must not lead us into the user's network. Names are mocked, and every server is on loopback."""

import socket

import pytest
from servers import page, redirect, several

import dml_rdf
from dml_rdf.sources.web import connections

PRIVATE, PUBLIC, ALSO_PUBLIC = "127.0.0.1", "127.0.0.2", "127.0.0.3"


@pytest.mark.parametrize(
    "address",
    "127.0.0.1 10.1.2.3 192.168.0.1 169.254.0.1 100.64.0.1 0.0.0.0 ::1 fd00::1 ::ffff:10.0.0.1 64:ff9b::a00:1".split(),
)
def test_which_addresses_are_private(address):
    """On the text alone: nothing is looked up, and nothing connects."""
    assert (connections.is_public(address), connections.is_public("93.184.216.34")) == (False, True)


@pytest.fixture
def names(monkeypatch):
    """The answers that each name gives in turn, the last for ever. No other name has an address."""
    answers = {address: [[address]] for address in (PRIVATE, PUBLIC, ALSO_PUBLIC)}

    def look_up(name, port, *_, **__):
        waiting = answers.get(name, [[]])
        if not (addresses := waiting.pop(0) if len(waiting) > 1 else waiting[0]):
            raise socket.gaierror("unknown name")
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (address, port or 0)) for address in addresses]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    monkeypatch.setattr(connections, "is_public", lambda address: address != PRIVATE)
    return answers


@pytest.fixture
def public(site):
    site.routes["/secret"] = page("secret")
    with several(1) as (server,):
        yield server


def named(server, name):
    return f"http://{name}:{server.url.rpartition(':')[2]}"


@pytest.mark.parametrize(
    "answers",
    [
        [[PRIVATE]],
        [[PUBLIC, PRIVATE]],
        [[PUBLIC], [PRIVATE]],
        [[PUBLIC], [PUBLIC], [PUBLIC], [PRIVATE]],
        [[], [PRIVATE]],
    ],
    ids=["private", "both", "changes", "changes late", "unknown at first"],
)
@pytest.mark.parametrize("way", ["redirect", "feed"])
def test_a_public_site_cannot_lead_to_a_private_address(site, public, names, stored, answers, way):
    names["other.test"], target = list(answers), named(site, "other.test") + "/secret"
    feed = (200, {}, f'<feed><entry><link href="{target}"/></entry></feed>'.encode())
    public.routes = {"/redirect": redirect(target), "/feed": feed}
    counts = stored.update(sitemap=public.url + "/feed") if way == "feed" else stored.update(public.url + "/redirect")
    assert (counts, site.log) == ({"failed": 1}, [])


def test_a_public_server_cannot_earn_trust_with_a_private_first_answer(site, public, names):
    names["other.test"], public.routes["/a"] = [[PRIVATE], [PUBLIC]], redirect(site.url + "/secret")
    with pytest.raises(dml_rdf.DocumentError):
        dml_rdf.extract(named(public, "other.test") + "/a")
    assert site.log == []


@pytest.mark.parametrize("answers", [[[PUBLIC], [PRIVATE]], [[ALSO_PUBLIC, PUBLIC]], [[ALSO_PUBLIC], [PUBLIC]]])
def test_a_public_name_is_reached_at_any_of_its_public_addresses(public, names, answers):
    names["other.test"], url = list(answers), named(public, "other.test") + "/a"
    public.routes["/a"] = lambda asked: page(asked.headers["Host"])
    assert str(dml_rdf.extract(url).statements[0].object) == url.split("/")[2]
