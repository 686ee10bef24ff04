"""Finding the name that an author meant."""

from collections.abc import Collection
from difflib import get_close_matches

_LONGEST_NAME = 100
_LONG_NAME = 10


def differing_letters(first: str, second: str) -> int:
    """The length of the stretch in which the two differ. A swap of two letters counts as one."""
    for _ in ("from the start", "from the end"):
        shared, shortest = 0, min(len(first), len(second))
        while shared < shortest and first[shared] == second[shared]:
            shared += 1
        first, second = first[shared:][::-1], second[shared:][::-1]
    return 1 if len(first) == 2 and first == second[::-1] else max(len(first), len(second))


def _is_slip(written: str, meant: str) -> bool:
    most = 2 if len(meant) >= _LONG_NAME else 1
    return abs(len(written) - len(meant)) <= most and differing_letters(written.lower(), meant.lower()) <= most


class Speller:
    """Guesses what was meant. It stops after much work, so that a document full of mistakes takes linear time."""

    def __init__(self) -> None:
        self._comparisons_left = 300_000

    def slip_of(self, written: str, names: Collection[str]) -> str | None:
        """The name of which `written` is almost certainly a misspelling."""
        slips = [name for name in self._affordable(written, names) if _is_slip(written, name)]
        return _closest(written, slips, 0)

    def nearest(self, written: str, names: Collection[str], likeness: float = 0.75) -> str | None:
        return self.slip_of(written, names) or _closest(written, self._affordable(written, names), likeness)

    def _affordable(self, written: str, names: Collection[str]) -> Collection[str]:
        if self._comparisons_left <= 0 or len(written) > _LONGEST_NAME:
            return ()
        self._comparisons_left -= len(names)
        return names


def _closest(written: str, names: Collection[str], likeness: float) -> str | None:
    by_lower_case = {name.lower(): name for name in sorted(names)}
    return next((by_lower_case[name] for name in get_close_matches(written.lower(), by_lower_case, 1, likeness)), None)


def either(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), *choices[-1:]]))
