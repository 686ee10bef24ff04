"""The choice of a page's date of publication from the many dates that it offers."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain, takewhile
from typing import NamedTuple

from dml_rdf.doctypes.common.values import is_no_date
from dml_rdf.doctypes.page.evidence import Evidence
from dml_rdf.doctypes.page.guesses import dates_near_heading
from dml_rdf.doctypes.page.sources import Offer, Offers
from dml_rdf.record.dates import read_date

_IN_NUMBERS = re.compile(r"[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}")  # so plainly a date that it counts in the body too
_NUMBER = re.compile(r"[0-9]{1,4}")


class _Candidate(NamedTuple):
    offer: Offer  # of one value
    iso: str  # "" if it cannot be read


def date(evidence: Evidence, offers: Offers) -> Offer | None:
    """The first date that can be read, unless a later one says it better. One that cannot be read stays text."""
    best = unread = None
    for candidate in _shown_first(evidence, offers):
        if best and candidate.offer.source.is_guess and not _is_utc(best.iso):
            break
        if not candidate.iso:
            source, (value,) = candidate.offer
            unread = unread or (candidate.offer if source.key or _IN_NUMBERS.fullmatch(value.text) else None)
        elif best or not unread or _may_mean(unread.values[0].text, candidate.iso):
            best = candidate if best is None or _refines(candidate.iso, best.iso) else best
            if len(candidate.iso) >= 10 and not _is_utc(candidate.iso):
                break
    return best.offer if best else unread


def _candidates(offers: Offers) -> Iterator[_Candidate]:
    """Repositories list the moments of deposit, with their times, before the day of publication."""
    for source, values in offers:
        for value in sorted(values, key=lambda one: source.is_scholarly and ":" in one.text):
            if not is_no_date(value.text):
                typed = read_date(value.text)
                yield _Candidate(Offer(source, [value]), typed[0] if typed else "")


def _shown_first(evidence: Evidence, offers: Offers) -> Iterator[_Candidate]:
    """Where the page's metadata names several days, the one that the page shows its readers comes first."""
    stated = list(_candidates(takewhile(lambda offer: offer.source.key, offers)))  # this drops only an empty offer
    if evidence.shown and len({one.iso[:10] for one in stated}) > 1:
        shown = {typed[0] for value in dates_near_heading(evidence.shown) if (typed := read_date(value.text))}
        stated.sort(key=lambda one: one.iso[:10] not in shown)
    return chain(stated, _candidates(offers))


def _may_mean(unread: str, date: str) -> bool:
    """Whether `date` may stand in for a text that cannot be read. For 01/02/2020, only its two readings may."""
    numbers = [int(number) for number in _NUMBER.findall(unread)[:3]]
    parts = [int(number) for number in _NUMBER.findall(date[:10])]
    return len(numbers) < 3 or {part % 100 for part in parts} == {number % 100 for number in numbers}


def _is_utc(date: str) -> bool:
    """A moment in UTC may fall on another day for its publisher. Midnight stands for a plain day."""
    return date.endswith(("Z", "+00:00")) and "T" in date and date[11:19] not in ("00:00:00", "24:00:00")


def _refines(later: str, first: str) -> bool:
    """Whether `later` adds the day to a year or month, or is the publisher's own day of a moment in UTC."""
    if not _is_utc(first) or later[:10] == first[:10] or len(later) < 10:
        return len(first) < min(10, len(later)) and later.startswith(first)
    moment = datetime.fromisoformat(first)
    if "T" in later and (later[-6] in "+-" or later.endswith("Z")):
        return later[11:13] != "24" and datetime.fromisoformat(later) == moment
    return later[:10] in [str((moment + timedelta(hours=zone)).date()) for zone in (-10, 12)]
