"""The limits on one document, which keep a hostile one from taking the machine."""

from typing import Final

from dml_rdf.model.options import Options
from dml_rdf.model.problems import LimitExceeded

MIB: Final = 1 << 20
MAX_SIZE: Final = Options().max_size
MAX_DEPTH: Final = 2_000
MAX_INCLUDES: Final = 10_000
MAX_INCLUDE_DEPTH: Final = 64
MAX_PDF_PAGES: Final = 10_000
MAX_PDF_MEMORY: Final = 4096 * MIB  # of the child that reads one
PDF_SECONDS: Final = 30  # and one more for each MiB of the file
LONG_IRI: Final = 2_000  # making a longer one counts as output, even if no statement holds it
_ALWAYS_ALLOWED: Final = 64 * MIB


def exceeded(limit: str, detail: str) -> LimitExceeded:
    return LimitExceeded("limit-exceeded", f"the document passes the {limit} limit: {detail}")


def describe_size(size: int) -> str:
    return f"{size // MIB} MiB" if size % MIB == 0 else f"{size:,} bytes"


class Budget:
    """What one document has used so far."""

    def __init__(self, max_size: int = MAX_SIZE) -> None:
        self.max_size = max_size
        self.size = 0
        self.distinct_size = 0  # a file counts once, however often it is included
        self.includes = 0
        self._entities = 0
        self._literals = 0
        self._output = 0

    def check_size(self, size: int) -> None:
        if size > self.max_size:
            detail = f"more than {describe_size(self.max_size)}, unpacked and with its includes; --max-size raises it"
            raise exceeded("size", detail)

    def read(self, size: int, repeated: bool = False) -> None:
        self.size += size
        if not repeated:
            self.distinct_size += size
        self.check_size(self.size)

    def include(self, count: int = 1) -> None:
        self.includes += count
        if self.includes > MAX_INCLUDES:
            raise exceeded("includes", f"more than {MAX_INCLUDES:,} includes")

    def expand_entities(self, size: int) -> None:
        self._entities += size
        if self._entities > 8 * MIB and self._entities > 10 * self.distinct_size:
            raise exceeded("entity expansion", "its entities expand to more than 8 MiB and 10 times its size")

    def collect_literal(self, size: int) -> None:
        self._literals += size
        if self._literals > _ALWAYS_ALLOWED and self._literals > 10 * self.distinct_size:
            raise exceeded("literal text", "its literals hold more than 64 MiB and 10 times its size")

    def write(self, size: int) -> None:
        self._output += size
        if self._output > _ALWAYS_ALLOWED and self._output > 100 * self.distinct_size:
            raise exceeded("output", "its statements take more than 64 MiB and 100 times its size")
