"""What the body of an HTML or XHTML page says of it: its links, its text and its sections."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from dml_rdf.doctypes.common.parts import REFERENCES, SECTION, TITLE
from dml_rdf.doctypes.page.layout import Paragraph, Section, seen_text
from dml_rdf.doctypes.page.view import View
from dml_rdf.model.addresses import lacks_id
from dml_rdf.model.iri import repair, without_fragment
from dml_rdf.model.landmarks import Landmarks
from dml_rdf.model.limits import Budget
from dml_rdf.model.terms import DCT, RDF_TYPE, SCHEMA, XSD, Node, Statement
from dml_rdf.rdfa.output import Output
from dml_rdf.rdfa.stages import Reading

_NO_DESTINATIONS = ("#", "javascript:", "data:", "about:")


def leads_somewhere(reference: str) -> bool:
    return reference != "" and not reference[:11].lower().startswith(_NO_DESTINATIONS)


def describe_body(view: View, reading: Reading) -> list[Statement]:
    document, out = reading.subject, reading.processor.out
    ids = _ids(view)
    described = {said[0].partition("#")[2] for said in reading.page.statements} if reading.page else set()
    _say_links(view, (document, reading.processor.scope.address.iri), ids | described, out)
    statements: list[Statement] = []
    texts = [(document, view.root, view.layout.paragraphs)]
    positions: Counter[Node] = Counter()
    names = _section_names(view.layout.sections, document, out.budget)
    for section, name in names.items():
        parent = document if section.parent is None else names[section.parent]
        positions[parent] += 1
        statements += _describe_section(view, section, name, parent, positions[parent])
        texts.append((name, section.element, section.paragraphs))
    if reading.options.text:
        statements += [_text(view, *text, out.landmarks) for text in texts if text[2]]
    if out.landmarks is not None:
        out.landmarks.ids |= ids
    return statements


def _say_links(view: View, selves: tuple[Node, Node], ids: set[str], out: Output) -> None:
    """A link within the page is stated only if nothing has its id, so that it can be listed as broken."""
    for link in filter(view.is_shown, view.root.iter_elements("a")):
        reference = (link.attr("href") or link.attr("xlink:href") or "").strip()
        if reference.startswith("#"):
            if lacks_id(reference, ids):
                out.emit(selves[0], REFERENCES, view.iri(link, selves[1] + reference))
        elif leads_somewhere(reference):
            target = view.iri(link, reference)
            if without_fragment(target) not in selves or lacks_id(target, ids):
                out.emit(selves[0], REFERENCES, target)


def _section_names(sections: list[Section], document: Node, budget: Budget) -> dict[Section, Node]:
    """A section is named by its id, unless it has none or an earlier one has the same. An empty one is left out."""
    names: dict[Section, Node] = {}
    taken = {""}
    for section in sections:
        if section.paragraphs or section.has_subsections:
            name = _id_of(section)
            names[section] = document + section.pointer() if name in taken else repair(f"{document}#{name}")
            taken.add(name)
            budget.write(len(names[section]))
    return names


def _id_of(section: Section) -> str:
    """The id of the `section` or its heading, of an anchor in the heading, or of a `div` that the heading opens."""
    holders: list[Any] = [section.element]
    if (heading := section.heading) is not None:
        holders += [heading, *heading.select("a[id], a[name], span[id]")]
        if heading.matches("div.section > :first-child"):
            holders.append(heading.parent)
    names = (holder.attr(name) for holder in holders for name in ("id", "xml:id", "name"))
    return next((name.strip() for name in names if name), "")


def _describe_section(view: View, section: Section, name: Node, parent: Node, position: int) -> Iterator[Statement]:
    source, line = view.place(section.element)
    yield parent, DCT + "hasPart", name, source, line
    yield name, RDF_TYPE, SECTION, source, line
    yield name, SCHEMA + "position", (str(position), "", XSD + "integer"), source, line
    # Many generators end a heading with a sign that links to it.
    if section.heading is not None and (title := seen_text(section.heading).removesuffix("¶").rstrip()):
        yield name, TITLE, (title, view.language(section.heading), ""), *view.place(section.heading)


def _text(view: View, subject: Node, element: Any, paragraphs: list[Paragraph], marks: Landmarks | None) -> Statement:
    if marks is not None:
        blocks, offset = marks.blocks.setdefault(subject, []), 0
        for paragraph in paragraphs:
            blocks.append((offset, *view.start_of(paragraph)))
            offset += len(paragraph.text) + 1
    text = " ".join([paragraph.text for paragraph in paragraphs])
    return subject, SCHEMA + "text", (text, view.language(element), ""), *view.place(element)


def _ids(view: View) -> set[str]:
    """What a link's fragment may name."""
    named = [view.root, *view.root.select(r"[id], [xml\:id]")]
    names = [element.attr(name) for element in named for name in ("id", "xml:id")]
    names += [anchor.attr("name") for anchor in view.root.select("a[name]")]
    return {name.strip() for name in names if name}
