"""A document to read, the protocol by which it opens its includes, and the places found in it."""

from collections.abc import Callable
from typing import IO, Any, NamedTuple, Protocol

from dml_rdf.model.terms import Node, Statement

LIVE = "now"  # as a date of capture, it sorts after every real one


class Forbidden(OSError):
    """A file lies outside the include root."""


class Files(Protocol):
    """The folder or archive that a document's includes may come from. Files are named as messages show them."""

    def identify(self, name: str) -> str:
        """The one name of a file, by whatever path it is reached. It need not exist."""

    def open(self, name: str) -> IO[bytes]:
        """Open a file. Raises `Forbidden` outside the root, and another `OSError` if it cannot be read."""


class Document(NamedTuple):
    path: str  # as messages and statements show it
    iri: str
    open: Callable[[], IO[bytes]]  # gives unpacked bytes; raises OSError or Unreadable
    files: Files | None = None  # None: it may include nothing
    media_type: str = ""  # it says the format; "" is markup whose content decides between HTML and XML
    charset: str | None = None
    once: bool = False  # a stream, which cannot be opened again
    folder: str | None = None  # where its includes lie, if `path` does not say
    captured: str | None = None  # when a copy of a web page was made; of two with one IRI, the later wins
    language: str = ""  # from its Content-Language header
    tree: Any = None  # an lxml element, read in place of the bytes
    members: tuple[str, ...] = ()  # if `path` is a package: the file that `open` gives, then those read along with it
    must_be_work: bool = False  # reading it raises `NoWork` if it is XML of no type that states nothing
    part_of: str = ""  # the IRI of the book whose chapter it is
    stated: tuple[Statement, ...] = ()  # what its package says of it, which enrichment passes on
    is_record: bool = False  # one of the many that a file or a repository holds
    lines_before: int = 0  # in its file, if `open` gives only a record that was cut out of that
    mapping: str = ""  # the path of the one that has recognised this record already
    chapters: tuple["Document", ...] = ()  # read after it, for a caller that takes a whole book as one document


Block = tuple[int, str, int]  # where a paragraph begins in a `schema:text`, counted in characters; its file and line
NO_LINE = -1  # as a block's line, it keeps the paragraph out of every passage, as for a page's menu


class Landmarks:
    """Places in a document that its statements do not record. Only a caller that asks gets them, as they take room."""

    def __init__(self) -> None:
        self.blocks: dict[Node, list[Block]] = {}  # by the subject of the text, in order
        self.marks: dict[Node, list[int | str]] = {}  # likewise; see marks.py
        self.ids: set[str] = set()  # those that a link's fragment may name
