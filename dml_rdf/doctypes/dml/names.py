"""The names of DML's elements. The three drafts have the same ones as 1.0."""

from typing import Final

BLOCKS: Final = frozenset("cell citation dml example figure group item list note p section summary table title".split())
INLINES: Final = frozenset({"abbr", "em", "span", "sub", "sup"})
DML_ELEMENTS: Final = BLOCKS | INLINES | {"metadata", "object", "quote"}  # these three may be either
ALSO_IN_HTML: Final = frozenset("abbr em figure object p section span sub summary sup table title".split())
