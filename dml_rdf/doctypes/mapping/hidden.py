"""Erasing what an author hid or withdrew from a tree, so that no XPath of a mapping can find it."""

from lxml import etree

from dml_rdf.doctypes.mapping.finder import Finder
from dml_rdf.doctypes.mapping.text import Element
from dml_rdf.markup.tree import PlacedTree


def without_hidden(tree: PlacedTree, finder: Finder) -> PlacedTree:
    """Erase what the mapping's [hidden] table finds. Each leaves an empty element, so its siblings keep their names."""
    hidden = finder.elements("hidden", "elements")
    ends = {start: finder.elements("hidden", "to", start) for start in finder.elements("hidden", "from")}
    finder.close()
    if not hidden and not ends:
        return tree
    places = {element: tree.places[element] for element in tree.root.iter()}  # they are counted in the whole tree
    hidden += _erase_ranges(tree.root, {start: found[0] for start, found in ends.items() if found})
    for element in hidden:
        element.clear(keep_tail=True)
        if element is not tree.root:
            element.tag = "erased"
    return PlacedTree(tree.root, places)


def _erase_ranges(root: Element, ends: dict[Element, Element]) -> list[Element]:
    """Erase the text between each start and its end, and return the elements that lie wholly between them."""
    awaited: set[Element] = set()  # the ends of the open ranges
    passed: set[Element] = set()
    opened_within: set[Element] = set()  # the elements that have opened since the text was last shown
    within = []
    for event, element in etree.iterwalk(root, events=("start", "end")) if ends else ():
        if event == "start":
            passed.add(element)
            awaited.discard(element)
            if awaited:
                opened_within.add(element)
                element.text = None
            else:
                opened_within.clear()
            continue
        if element in opened_within:
            within.append(element)
        if element in ends and ends[element] not in passed:
            awaited.add(ends[element])
        if awaited:
            element.tail = None
    return within
