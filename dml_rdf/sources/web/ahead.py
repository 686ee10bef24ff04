"""Listing and opening what lies on other hosts before its turn comes. The order of the results stays as it is."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from dml_rdf.sources.kinds import Item, ItemKind, Listed, Opened, Scan, Session, Source
from dml_rdf.sources.urls import host_of

T = TypeVar("T")


def listings(sources: Sequence[Source], session: Session) -> list[Iterator[Listed]]:
    """What each source lists."""
    jobs = [(source.location, source.kind.is_remote, partial(source.kind.list, source, session)) for source in sources]
    return _started(jobs, session)


def opened_ahead(items: Iterable[tuple[Item, Scan]], session: Session) -> list[Item]:
    """The same items, but those on servers are being fetched. Open each once, in this order."""
    pairs = list(items)
    jobs = [
        (item.path, True, partial(item.kind.open, item, scan, session)) for item, scan in pairs if item.kind.is_remote
    ]
    results = iter(_started(jobs, session))
    return [
        item._replace(kind=item.kind._replace(open=giving(next(results)).open)) if item.kind.is_remote else item
        for item, _ in pairs
    ]


def giving(opened: Iterable[Opened]) -> ItemKind:
    """The kind of an item that gives these when it is opened."""
    return ItemKind(partial(_give, opened))


def _give(opened: Iterable[Opened], *_: object) -> Iterator[Opened]:
    return iter(opened)


def _started(jobs: Sequence[tuple[str, bool, Callable[[], Iterator[T]]]], session: Session) -> list[Iterator[T]]:
    """The values of each job: an address, whether it is remote, and a function. Two hosts or more run at once."""
    remote = [(host_of(address), produce) for address, is_remote, produce in jobs if is_remote]
    if len({host for host, _ in remote}) < 2:
        return [_later(produce) for _, _, produce in jobs]
    from dml_rdf.sources.web.lanes import Lanes

    running = iter(session.shared(Lanes).start(remote))
    return [next(running) if is_remote else _later(produce) for _, is_remote, produce in jobs]


def _later(produce: Callable[[], Iterator[T]]) -> Iterator[T]:
    yield from produce()
