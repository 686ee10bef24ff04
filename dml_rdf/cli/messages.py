"""Problems as a command prints them."""

import sys
from collections import Counter

from dml_rdf.model.problems import Problem, is_failure

_SCREENFUL = 20  # warnings


class Messages:
    """Prints problems, and remembers whether the command has failed. Use it in a `with` block.

    A hint is given once. On a terminal, warnings past a screenful are only counted: `listed_by` says how to see them.
    """

    def __init__(self, strict: bool = False, listed_by: str = "add 2> problems.txt to the command") -> None:
        self.has_failed = False
        self._strict = strict
        self._listed_by = listed_by
        self._room = _SCREENFUL if sys.stderr.isatty() else sys.maxsize
        self._warnings: Counter[str] = Counter()
        self._hints: set[tuple[str, str]] = set()

    def __enter__(self) -> "Messages":
        return self

    def __exit__(self, *_: object) -> None:
        if self._warnings.total() > self._room:
            self.say(f"{self._warnings.total():,} warnings in all, of which the first {self._room} are shown:")
            for code, count in self._warnings.most_common():
                self.say(f"{count:>8,}  {code}")
            self.say(f"To list them, {self._listed_by}. --ignore CODE leaves a kind out.")

    def tell(self, problem: Problem) -> None:
        """Print a problem, unless it is a hint that was given or a warning too many."""
        self.has_failed |= is_failure(problem, self._strict)
        if problem.severity == "warning":
            self._warnings[problem.code] += 1
            if self._warnings.total() > self._room:
                return
        elif problem.severity == "info":
            if (problem.code, problem.message) in self._hints:
                return
            self._hints.add((problem.code, problem.message))
        self.say(str(problem))

    def say(self, *lines: str) -> None:
        """Print lines that are about the run, and no part of its output."""
        for line in lines:
            print(line, file=sys.stderr)
