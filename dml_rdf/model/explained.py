"""What is known of why a document gave its statements."""

from dataclasses import dataclass, field

from dml_rdf.model.events import Attributes
from dml_rdf.model.terms import Node, Statement


@dataclass(slots=True, eq=False)
class Explained:
    """An element with its statements; or, for what is not RDFa, a line with its statements about one subject."""

    path: str
    line: int
    tag: str
    attributes: Attributes | None = None  # None if it is only a line
    depth: int = 0
    text: str = ""  # the start of what stands directly in it
    subject: Node | None = None  # None if it was not read
    setter: "Explained | None" = None  # the element that set the subject
    set_by: str = ""  # its attribute that did so
    statements: list[Statement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_plain_html: bool = False  # such as rel="nofollow" or <meta name content>, which were never meant as RDFa
