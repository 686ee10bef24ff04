"""A command's messages."""

import sys

from dml_rdf.model.problems import Problem, is_failure


class Messages:
    """Prints problems, and remembers whether the command has failed."""

    def __init__(self, strict: bool) -> None:
        self.has_failed = False
        self._strict = strict

    def tell(self, problem: Problem) -> None:
        self.has_failed |= is_failure(problem, self._strict)
        print(problem, file=sys.stderr)


def tell_skipped(count: int) -> None:
    if count:
        print(f"Skipped {count:,} {'file that is' if count == 1 else 'files that are'} not markup.", file=sys.stderr)
