"""Where a command's data and messages go."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from dml_rdf.extraction.pipeline import is_failure
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.writers.formats import FORMATS, Format, find_format, format_of_path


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


def rdf_format(name: str | None, path: str | None) -> Format:
    return find_format(name) if name else (path and format_of_path(path)) or FORMATS["turtle"]


class Destination:
    """Standard output, or the file that will replace `path`."""

    def __init__(self, file: IO[bytes], path: str | None = None) -> None:
        self.file = file
        self.can_take_back = path is not None
        self.is_wanted = True  # if not, the file is left as it was
        self._path = path

    def refuse_to_overwrite(self, sources: Iterable[str | None]) -> None:
        if self._path and os.path.exists(self._path):
            for source in sources:
                if source and os.path.exists(source) and os.path.samefile(source, self._path):
                    raise UsageError(f"-o would overwrite the source {source}; choose another file")


@contextmanager
def open_destination(path: str | None) -> Iterator[Destination]:
    if path is None or path == "-":
        yield Destination(sys.stdout.buffer)
    elif os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
        with open(path, "wb") as file:
            yield Destination(file)
    else:
        yield from _replacing(path)


def _replacing(path: str) -> Iterator[Destination]:
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".#dml-rdf-{os.urandom(6).hex()}")
    try:
        with open(temporary, "xb") as file:
            destination = Destination(file, target)
            yield destination
            file.flush()
            os.fsync(file.fileno())
        if destination.is_wanted:
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, f"cannot be written: {error.strerror}", path) from None
    finally:
        with suppress(OSError):
            os.remove(temporary)
