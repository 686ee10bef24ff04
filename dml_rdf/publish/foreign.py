"""Elements of other vocabularies, and unknown ones. Their text is kept, and none of their markup."""

from textwrap import dedent
from typing import Final

from dml_rdf.publish.page import Page
from dml_rdf.publish.tree import Element

_PML: Final = "http://purl.oclc.org/NET/pml/1.0"  # the markup for code that DML's specification uses
_MATHML: Final = "http://www.w3.org/1998/Math/MathML"
_MATH_ELEMENTS: Final = frozenset(
    """
    annotation math mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow ms mspace msqrt mstyle
    msub msubsup msup mtable mtd mtext mtr munder munderover semantics
    """.split()
)
_HOLD_RUNNING_TEXT: Final = frozenset(
    """
    a abbr citation command dt em file index input p phrase pre q span strong sub summary sup title tt uri xref
    """.split()
)


def is_inline(element: Element) -> bool:
    """Whether the element stands in running text, and not among blocks."""
    parent = element.parent
    if parent is None:
        return False
    takes_its_place = parent.name in ("", "metadata", "object", "quote")
    return parent.has_text or parent.name in _HOLD_RUNNING_TEXT or (takes_its_place and is_inline(parent))


def foreign(page: Page, element: Element) -> str:
    namespace, name, _ = element.tag
    if namespace == _MATHML and name in _MATH_ELEMENTS:
        return page.copy(element, name, more=' display="block"' if element.get("display") == "block" else "")
    if namespace.rstrip("/") != _PML:
        return page.copy(element, "span") if is_inline(element) else page.paragraph(element)
    if name == "code" and not is_inline(element):
        return page.tag(element, "pre", listing(page, element))
    return page.copy(element, "var" if name == "variable" else "code")


def listing(page: Page, element: Element) -> str:
    """Preformatted text, without the blank lines around it and the indentation of the file that it stands in."""
    return dedent(page.write(element.children)).strip("\n")
