"""What went wrong, and where."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from dml_rdf.model.options import with_keywords

MOST_PER_CODE = 10_000  # keeps memory flat on a huge document that repeats one mistake
_CONTROLS = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]"


def printable(text: str) -> str:
    """`text` on one line, with nothing that a terminal would obey."""
    return text if text.isprintable() else re.sub(_CONTROLS, lambda match: ascii(match[0])[1:-1], text)


def quoted(value: str) -> str:
    """A value from a document, as a message shows it."""
    return f'"{value if len(value) <= 100 else value[:97] + "..."}"'


def counted(number: int, noun: str, plural: str = "") -> str:
    """The number with its noun, as in "1 work" or "1,200 works"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


class Problem(NamedTuple):
    """An `error`, a `warning` or a hint (`info`), at the file and line that hold its cause."""

    severity: str
    code: str
    message: str
    source: str
    line: int

    def __str__(self) -> str:
        return printable(f"{self.source}:{self.line}: {self.severity}: {self.message} [{self.code}]")


def is_failure(problem: Problem, strict: bool) -> bool:
    return problem.severity == "error" or (strict and problem.severity == "warning")


class Error(Exception):
    """The base of the exceptions that dml-rdf raises on purpose.

    A message names the command's flags. `for_command()` gives it so, and `str()` names Python's keywords instead.
    """

    def __str__(self) -> str:
        return with_keywords(self.for_command())

    def for_command(self) -> str:
        return super().__str__()

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, as the cause does not lie in our code."""
        return f"{type(self).__name__}: {self}".split("\n")


class UsageError(Error, ValueError):
    """The caller's options make no sense."""


class ArgumentError(Error, TypeError):
    """A call has an unknown keyword, or an argument of the wrong type."""


class Failure(Error):
    """The work cannot be done, for a reason that the message gives in full."""


class Unreadable(Exception):
    """Reading cannot go on. Whoever catches it first and knows the place fills that in."""

    def __init__(self, code: str, message: str, source: str = "", line: int = 1) -> None:
        super().__init__(code, message, source, line)
        self.code, self.message, self.source, self.line = code, message, source, line

    def place(self, source: str, line: int) -> None:
        if not self.source:
            self.source, self.line = source, line

    def problem(self, source: str) -> Problem:
        return Problem("error", self.code, printable(self.message), self.source or source, self.line)


class LimitExceeded(Unreadable):
    """Refuses the whole document, also when it arises in an included file."""


class Reporter:
    """Collects a document's problems. Those of one code that name the same `cause` give one message."""

    def __init__(
        self, ignore: Collection[str] = (), listener: Callable[[Problem], object] | None = None, checking: bool = False
    ) -> None:
        self.problems: list[Problem] = []
        self.checking = checking
        self._ignore = ignore
        self._listener = listener
        self._seen: dict[str, set[object]] = {}

    def error(self, code: str, message: str, source: str, line: int, cause: str = "") -> None:
        self._report("error", code, message, source, line, cause)

    def warning(self, code: str, message: str, source: str, line: int, cause: str = "") -> None:
        self._report("warning", code, message, source, line, cause)

    def remark(self, code: str, message: str, source: str, line: int, cause: str = "") -> None:
        """A warning for the author, which only `check` gives."""
        if self.checking:
            self._report("warning", code, message, source, line, cause)

    def hint(self, code: str, message: str, source: str, line: int) -> None:
        self._report("info", code, message, source, line, code)

    def add(self, problem: Problem) -> None:
        """Record a problem that cannot be ignored."""
        self.problems.append(problem)
        if self._listener:
            self._listener(problem)

    def _report(self, severity: str, code: str, message: str, source: str, line: int, cause: str) -> None:
        seen = self._seen.setdefault(code, set())
        key = cause or (source, line, message)
        if code in self._ignore or key in seen or len(seen) > MOST_PER_CODE:
            return
        seen.add(key)
        if len(seen) > MOST_PER_CODE:
            message += f" (after {MOST_PER_CODE:,} of this kind, the rest are not listed)"
        self.add(Problem(severity, code, printable(message), source, line))
