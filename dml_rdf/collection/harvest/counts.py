"""What a harvest did."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, is_failure


class Summary(NamedTuple):
    """Numbers of documents. `failed` also counts sources that could not be read, and `skipped` what is no work."""

    added: int
    changed: int
    unchanged: int
    removed: int
    failed: int
    skipped: int

    def __str__(self) -> str:
        shown = [f"{count} {name}" for name, count in self._asdict().items() if count or name != "skipped"]
        return ", ".join(shown)


class Counts:
    """Counts what happens to documents, and passes their problems on."""

    def __init__(self, on_problem: Callable[[Problem], object] | None) -> None:
        self.numbers: Counter[str] = Counter()
        self.skipped: Counter[str] = Counter()  # by reason
        self._on_problem = on_problem

    def add_document(self, change: str, problems: list[Problem], options: Options, *, is_news: bool = True) -> None:
        """Count a document and tell its problems; of one that is no news, only those that make it fail."""
        failures = [problem for problem in problems if is_failure(problem, options.strict)]
        self.numbers["failed" if failures else change] += 1
        self._tell(problems if is_news else failures)

    def add_source_problems(self, problems: list[Problem], options: Options) -> None:
        problems = [problem for problem in problems if problem.code not in options.ignore]
        self.numbers["failed"] += sum(is_failure(problem, options.strict) for problem in problems)
        self._tell(problems)

    def summary(self) -> Summary:
        numbers = self.numbers + Counter(skipped=self.skipped.total())
        return Summary(*(numbers[name] for name in Summary._fields))

    def _tell(self, problems: list[Problem]) -> None:
        if self._on_problem:
            for problem in problems:
                self._on_problem(problem)
