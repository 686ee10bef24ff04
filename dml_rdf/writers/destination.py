"""Where output goes: standard output, or a file that is replaced atomically."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from dml_rdf.model.problems import Error, UsageError
from dml_rdf.system import with_home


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
                    raise UsageError(f"the output would overwrite the source {source}; choose another file")


@contextmanager
def open_destination(path: str | None) -> Iterator[Destination]:
    path = path and with_home(path)
    if path is None or path == "-":
        yield Destination(sys.stdout.buffer)
    elif not os.path.basename(path) or os.path.isdir(path):
        raise UsageError(f"{path} names a folder; the output is one file")
    elif os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
        with open(path, "wb") as file:
            yield Destination(file)
    else:
        yield from _replacing(path)


def _unwritable(error: OSError, path: str) -> OSError:
    """The error for a file that cannot be written."""
    # It stays the same kind of `OSError` for programs that catch that, and is one of our errors too.
    kind = type(OSError(error.errno, ""))
    failure: OSError = type(kind.__name__, (kind, Error), {})(error.errno, f"cannot be written: {error.strerror}", path)
    return failure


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
                os.chmod(temporary, os.stat(target).st_mode & 0o777)
            os.replace(temporary, target)
    except OSError as error:
        raise _unwritable(error, path) from None
    finally:
        with suppress(OSError):
            os.remove(temporary)
