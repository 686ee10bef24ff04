"""Techrep2's elements as HTML. A report in the first version is turned into the second beforehand."""

import re
import unicodedata
from itertools import groupby
from typing import Final

from dml_rdf.publish import blocks
from dml_rdf.publish.page import ElementRule, Label, PageWriter, escape, linked, paragraph, renamed
from dml_rdf.publish.references import MEDIA_ELEMENTS, References, suffix_of
from dml_rdf.publish.templates import PageSummary
from dml_rdf.publish.tree import Child, Element

_LEVELS: Final = {"h1": 1, "appendix": 1, "biblist": 1, "h2": 2, "h3": 3}
_LIST_STYLES: Final = {"arabic": "1", "alpha": "a", "ALPHA": "A", "roman": "i", "ROMAN": "I"}
_ALIGNMENTS: Final = {"l": "left", "c": "center", "r": "right"}
_FORMATS: Final = ["SVG", "PNG", "JPEG", "GIF", "", "PDF", "EPS"]  # the best for a browser first; "" is any other
_TERM_STYLES: Final = {"it": "<i>{}</i>", "tt": "<code>{}</code>", "xe": "<code>&lt;{}&gt;</code>"}
_LOCATOR_STYLES: Final = {"bn": "<b>{}</b>", "un": "<u>{}</u>"}
_TECHREP1_ELEMENTS: Final = {
    "zprava": "report",
    "nazev": "title",
    "autor": "author",
    "datum": "date",
    "obr": "figure",
    "tab": "table",
    "seznamknih": "biblist",
    "kniha": "bibitem",
    "b": "strong",
    "i": "em",
    "uv": "q",
    "soubor": "file",
    "prikaz": "command",
    "vstup": "input",
    "adresa": "uri",
}
_TECHREP1_ATTRIBUTES: Final = {"id": "xml:id", "jazyk": "xml:lang", "cislo": "number"}
_ABSTRACT: Final = re.compile(r"(?i)abstra[ck]t:?")
_APPENDIX: Final = re.compile(r"(?i)\s*(?:appendix|příloha)\b\s*(?:[A-Z0-9]\b[.:]?\s*)?")


def write_techrep(page: PageWriter, root: Element, summary: PageSummary) -> str:
    title = root.first("title")
    series = [f"{page.words['Technical report']} {escape(root.get('number'))}".strip()]
    series += [page.words["Proof"]] if root.get("status") == "proof" else []
    heading = page.copy(title or root.made("title", [summary.title]), "h1")
    top = f'<header><p class="series">{" · ".join(series)}</p>{heading}</header>\n'
    return top + page.write(_nested(root.without(title)))


def _nested(nodes: list[Child]) -> list[Child]:
    """Makes a section of each heading and what follows it, up to the next heading of its level or above."""
    outermost: list[Child] = []
    open_sections = [(0, outermost)]
    for node in nodes:
        if isinstance(node, str) or node.name not in _LEVELS:
            open_sections[-1][1].append(node)
            continue
        level = _LEVELS[node.name]
        while open_sections[-1][0] >= level:
            open_sections.pop()
        open_sections[-1][1].append(node)
        if node.name != "biblist":
            node.attributes = node.attributes | {"role": "appendix" if node.name == "appendix" else ""}
            node.name, node.children = "section", [node.made("title", node.children)]
            open_sections.append((level, node.children))
    return outermost


def _body(page: PageWriter, element: Element) -> str:
    content = page.write(_nested(element.children))
    return page.tag(element, "div", content) if element.attributes else content


def _authors(page: PageWriter, element: Element) -> str:
    """The byline. With several affiliations, raised numbers say which are whose."""
    affiliations = element.all("affiliation")
    numbers = {one.get("xml:id"): str(number) for number, one in enumerate(affiliations, 1) if len(affiliations) > 1}
    names = []
    for author in element.all("author"):
        name, email = page.copy(author, "span"), author.get("email").removeprefix("mailto:")
        marks = ",".join([numbers[one] for one in author.get("affil").split() if one in numbers])
        names.append((page.link(author, "mailto:" + email, name) if "@" in email else name) + _raised(marks))
    places = [page.paragraph(one, "affiliation", _raised(numbers.get(one.get("xml:id"), ""))) for one in affiliations]
    rest = page.write(element.other_than("author", "affiliation"))
    return page.tag(element, "div", f'<p class="authors">{", ".join(names)}</p>{"".join(places)}{rest}', "byline")


def _raised(text: str) -> str:
    return f"<sup>{text}</sup>" if text else ""


def _abstract(page: PageWriter, element: Element) -> str:
    return page.tag(element, "section", f"<h2>{page.words['Abstract']}</h2>{page.write(element.children)}", "abstract")


def _keywords(page: PageWriter, element: Element) -> str:
    return page.paragraph(element, "keywords", f"<strong>{page.words['Keywords']}:</strong> ")


def _preformatted(page: PageWriter, element: Element) -> str:
    if not element.is_set("numbered"):
        return page.tag(element, "pre", blocks.listing(page, element))
    lines = [f'<span class="line"></span>{line}' for line in blocks.listing(page, element).split("\n")]
    return page.tag(element, "pre", "\n".join(lines), "numbered")


def _list(page: PageWriter, element: Element) -> str:
    is_compact = element.is_set("compact") or (element.parent is not None and element.parent.name == "p")
    more = _numbering(page, element) if element.name == "ol" else ""
    return page.tag(element, element.name, blocks.items(page, element, ("li",), "li"), "compact" * is_compact, more)


def _numbering(page: PageWriter, element: Element) -> str:
    """The attributes of an `ol`. One that continues another counts on from it, by default in its style."""
    style, last = page.lists.get(page.ids.get(element.get("continue"), element), ("1", 0))
    style, members = _LIST_STYLES.get(element.get("labels"), style), element.all("li")
    blocks.number_items(page, members, style, last + 1)
    page.lists[element] = style, last + len(members)
    return (f' type="{style}"' if style != "1" else "") + (f' start="{last + 1}"' if last else "")


def _member(page: PageWriter, element: Element) -> str:
    """An item, a term or a definition. Outside its list it is a paragraph."""
    is_at_home = element.parent is not None and element.parent.name in ("ol", "ul", "dl")
    return page.copy(element, element.name) if is_at_home else page.paragraph(element)


def _figure(page: PageWriter, element: Element) -> str:
    return blocks.figure(page, element, element.first("caption"), page.write)


def _image(page: PageWriter, element: Element) -> str:
    """The image's source that a browser shows best, among those whose files are there."""

    def rank(source: Element) -> tuple[bool, int]:
        written = source.get("format").upper()
        is_there = page.references.exists(source, source.get("file"))
        return written in ("PDF", "EPS") or not is_there, _FORMATS.index(written if written in _FORMATS else "")

    sources, parent = element.all("source"), element.parent
    caption = parent.first("caption") if parent and parent.name == "figure" else None
    best = min(sources, key=rank, default=element)
    html = blocks.medium(page, best, best.get("file"), "", caption.plain_text() if caption else "") or ""
    rest = element.other_than("source") + [child for source in sources for child in source.children]
    return page.tag(element, "div", html + page.write(rest), "object")


def _tabular(page: PageWriter, element: Element) -> str:
    """A table. Its first rows of headers are its head, which print repeats on each page."""
    rows = element.all("tr")
    heads = next((place for place, row in enumerate(rows) if row.first("td")), 0)
    written = [_row(page, row, element.get("colspec")) + "\n" for row in rows]
    head = f"<thead>{''.join(written[:heads])}</thead>" if heads else ""
    table = page.tag(element, "table", f"{head}<tbody>{''.join(written[heads:])}</tbody>")
    return blocks.scrolling(table) + page.write(element.other_than("tr"))


def _row(page: PageWriter, row: Element, colspec: str) -> str:
    cells, column = [], 0
    for child in row.solid_children():
        cell = child if isinstance(child, Element) and child.name in ("td", "th") else row.made("td", [child])
        span = int(cell.get("colspan")) if re.fullmatch("[1-9][0-9]{0,2}", cell.get("colspan")) else 1
        alignment = _ALIGNMENTS.get(cell.get("align")[:1] or colspec[column : column + 1], "left")
        style = "" if alignment == "left" else f"text-align:{alignment};"
        style += _colours(cell.get("bgcolor") or row.get("bgcolor"))
        more = (f' colspan="{span}"' if span > 1 else "") + (f' style="{style}"' if style else "")
        cells.append(page.copy(cell, cell.name, more=more))
        column += span
    return page.tag(row, "tr", "".join(cells))


def _colours(background: str) -> str:
    """The style for a background, with a text colour that can be read on it in dark mode too."""
    if not re.fullmatch("#[0-9a-fA-F]{6}", background) or background.upper() == "#FFFFFF":
        return ""
    red, green, blue = bytes.fromhex(background[1:])
    return f"background:{background};color:{'#000' if 3 * red + 6 * green + blue > 1200 else '#fff'}"


def _bibliography(page: PageWriter, element: Element) -> str:
    entries = page.tag(element, "ol", blocks.items(page, element, ("bibitem",), "li"))
    return blocks.added_section(page, "References", entries) if page.count("biblist") == 1 else entries


def _bibliography_item(page: PageWriter, element: Element) -> str:
    number = str(page.count("bibitem"))
    page.labels[element] = Label(f"[{number}]", number)
    return page.copy(element, "li", more=f' value="{number}"')


def _reference(page: PageWriter, element: Element) -> str:
    """A cross-reference or a citation: its text, if it has any, and then the name of its target."""
    name, content = element.get("linkend") or element.get("bibref"), page.write(element.children)
    if name not in page.ids:
        return page.tag(element, "span", f"{content} [{escape(name)}]".lstrip(), "dangling")
    label = page.name_of(page.ids[name], element.is_set("raw"))
    if content.strip():
        label = f"{content} {label}" if element.name == "cite" else f"{content} ({label})"
    link = linked("#" + name, label)
    return page.tag(element, "span", link) if len(element.attributes) > 1 else link


def _index_entry(page: PageWriter, element: Element) -> str:
    term, under = element.plain_text(), " ".join(element.get("under").split())
    if term:
        page.anchor(element)
        label = next((heading.label for heading in reversed(page.headings) if heading.label), None)
        page.index.setdefault((under, term) if under else (term, ""), []).append(
            (element, label.number if label else "↑")
        )
    return page.tag(element, "span", "" if element.is_set("silent") else page.write(element.children))


def index(page: PageWriter) -> str:
    """The index. A page has no page numbers, so each entry names the sections in which it stands."""
    entries = []
    for term, keys in groupby(sorted(page.index, key=_alphabetical), lambda key: key[0]):
        below = "".join([f"<li>{_index_line(page, *key)}</li>" for key in keys if key[1]])
        entries.append(f"<li>{_index_line(page, term, '')}{f'<ul>{below}</ul>' if below else ''}</li>\n")
    return blocks.added_section(page, "Index", f"<ul>{''.join(entries)}</ul>") if entries else ""


def _alphabetical(key: tuple[str, str]) -> list[str]:
    """The sort key of an index entry. Case and accents only break ties."""
    plain = [re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word.casefold())) for word in key]
    return [plain[0], key[0], plain[1], key[1]]


def _index_line(page: PageWriter, term: str, subterm: str) -> str:
    entries = page.index.get((term, subterm), [])
    style = next((_TERM_STYLES[one.get("role")] for one, _ in entries if one.get("role") in _TERM_STYLES), "{}")
    locators: dict[str, str] = {}
    for element, number in entries:
        if number not in locators or element.get("role") in _LOCATOR_STYLES:
            shown = _LOCATOR_STYLES.get(element.get("role"), "{}").format(number)
            locators[number] = f'<a href="#{page.anchor(element)}">{shown}</a>'
    return ", ".join([style.format(escape(subterm or term)), *locators.values()])


TECHREP_RULES: Final[dict[str, ElementRule]] = {
    "": blocks.foreign,
    **{name: renamed(name) for name in ("blockquote", "em", "q", "strong", "sub", "sup")},
    **{name: renamed("code", name) for name in ("command", "file", "tt", "uri")},
    **dict.fromkeys(["appendix", "caption", "h1", "h2", "h3", "title"], paragraph("title")),  # out of their place
    **dict.fromkeys(["dd", "dt", "li"], _member),
    **dict.fromkeys(["figure", "table"], _figure),
    **dict.fromkeys(["ol", "ul"], _list),
    **dict.fromkeys(["cite", "xref"], _reference),
    "a": blocks.span,
    "abstract": _abstract,
    "authors": _authors,
    "bibitem": _bibliography_item,
    "biblist": _bibliography,
    "body": _body,
    "br": lambda page, element: "<br>" + page.write(element.children),
    "date": paragraph("date"),
    "dl": lambda page, element: page.tag(element, "dl", blocks.items(page, element, ("dt", "dd"), "dd")),
    "email": paragraph("affiliation"),
    "footnote": blocks.footnote,
    "image": _image,
    "index": _index_entry,
    "input": renamed("kbd"),
    "keywords": _keywords,
    "p": paragraph(),
    "phrase": blocks.span,
    "pre": _preformatted,
    "section": blocks.section,
    "tabular": _tabular,
}


def upgrade(root: Element, references: References) -> None:
    _translate(root, references)
    authors = root.all("author")
    if authors:
        root.children[root.children.index(authors[0])] = root.made("authors", [*authors])
        root.children = root.without(*authors)
    headings = root.all("h1", "biblist")
    if headings and _ABSTRACT.fullmatch(headings[0].plain_text()):
        start = root.children.index(headings[0]) + 1
        end = root.children.index(headings[1]) if headings[1:] else len(root.children)
        headings[0].name, headings[0].children = "abstract", root.children[start:end]
        del root.children[start:end]


def _translate(element: Element, references: References) -> None:
    for child in element.children:
        if isinstance(child, Element):
            _translate(child, references)
    element.name = _TECHREP1_ELEMENTS.get(element.name, element.name)
    element.attributes = {_TECHREP1_ATTRIBUTES.get(name, name): value for name, value in element.attributes.items()}
    children = element.children
    if element.name == "figure":
        element.children = [element.made("image", _sources(element, references)), element.made("caption", children)]
    elif element.name == "table":
        titles = element.all("title")
        for title in titles:
            title.name = "caption"
        element.children = [*titles, element.made("tabular", element.without(*titles), colspec=element.get("sloupce"))]
    elif element.name == "cite":
        element.attributes["bibref"] = element.attributes.pop("href", "").strip().removeprefix("#")
    elif element.name == "a" and element.get("href").startswith("#"):  # its text is followed by its target's number
        element.children = [*children, " ", element.made("xref", [], linkend=element.get("href")[1:], raw="true")]
        del element.attributes["href"]
    elif element.name == "h1" and children and isinstance(children[0], str) and _APPENDIX.match(children[0]):
        element.name, children[0] = "appendix", _APPENDIX.sub("", children[0], count=1)


def _sources(figure: Element, references: References) -> list[Child]:
    """The source of a Techrep1 picture, which is often named without a suffix."""
    written = figure.get("src")
    stem = written[: -len(suffix_of(written))] if suffix_of(written) in MEDIA_ELEMENTS else written
    files = [stem + suffix for suffix in MEDIA_ELEMENTS if references.exists(figure, stem + suffix)]
    return [figure.made("source", [], file=name) for name in files[:1] or [written]]
