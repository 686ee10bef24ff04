"""Writing elements as HTML: what DML and Techrep share.

Every tag and attribute name on a page is ours, and a document's text and values are always escaped.
The visible page has no RDFa attribute, not even `role`, so that it states nothing.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Final, NamedTuple
from urllib.parse import unquote

from dml_rdf.model.lexical import is_language_tag
from dml_rdf.publish.references import References
from dml_rdf.publish.tree import Child, Element, elements_by_id

_BLOCK_TAG: Final = re.compile(r"<(?:p|div|ul|ol|dl|pre|figure|blockquote|aside|section|details|table)[ >]")
_LATER: Final = re.compile("\0([0-9]+)\0")  # no XML document can hold this character
ElementRule = Callable[["PageWriter", Element], str]
_ENGLISH = "Abstract,Appendix,Chapter,Contents,Example,Figure,Index,Keywords,Notes,Part,References,Section,Table,item"
_ENGLISH += ",Technical report,Proof,Tip,Warning"
_TRANSLATIONS = {
    "ca": "Resum,Apèndix,Capítol,Contingut,Exemple,Figura,Índex,Paraules clau,Notes,Part,Referències,Secció,Taula,punt"
    ",Informe tècnic,Prova,Consell,Avís",
    "cs": "Abstrakt,Příloha,Kapitola,Obsah,Příklad,Obrázek,Rejstřík,Klíčová slova,Poznámky,Část,Literatura,Oddíl"
    ",Tabulka,bod,Technická zpráva,Korektura,Tip,Varování",
    "de": "Zusammenfassung,Anhang,Kapitel,Inhalt,Beispiel,Abbildung,Register,Schlagwörter,Anmerkungen,Teil,Literatur"
    ",Abschnitt,Tabelle,Punkt,Technischer Bericht,Korrekturfassung,Tipp,Warnung",
    "es": "Resumen,Apéndice,Capítulo,Contenido,Ejemplo,Figura,Índice,Palabras clave,Notas,Parte,Referencias,Sección"
    ",Tabla,punto,Informe técnico,Prueba,Consejo,Aviso",
    "fr": "Résumé,Annexe,Chapitre,Sommaire,Exemple,Figure,Index,Mots-clés,Notes,Partie,Références,Section,Tableau,point"
    ",Rapport technique,Épreuve,Astuce,Attention",
}
_ROMAN = "M CM D CD C XC L XL X IX V IV I".split()
_ROMAN_VALUES = (1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1)


class Label(NamedTuple):
    """What a cross-reference calls an element, as HTML."""

    name: str  # such as "Section 2.1"
    number: str  # such as "2.1"


class ContentsEntry(NamedTuple):
    """An entry of the table of contents."""

    anchor: str
    label: Label | None
    title: str
    subsections: list["ContentsEntry"]
    role: str = ""


class PageWriter:
    """Writes the elements of one page by `rules`. The rule for "" takes those that have none."""

    def __init__(self, root: Element, rules: Mapping[str, ElementRule], references: References, language: str) -> None:
        self.references = references
        self.words = words_in(language)
        self.ids = elements_by_id(root)
        self.labels: dict[Element, Label] = {}
        self.headings = [ContentsEntry("", None, "", [])]  # the document and its open sections
        self.counts: dict[str, int] = {}  # of each numbered series so far
        self.lists: dict[Element, tuple[str, int]] = {}  # each ordered list's style and last number
        self.footnotes: dict[Element, str] = {}  # in the order of their numbers
        self.index: dict[tuple[str, str], list[tuple[Element, str]]] = {}  # by term and subterm: entries, locators
        self._rules = rules
        self._later: list[Callable[[], str]] = []

    def write(self, nodes: Iterable[Child]) -> str:
        rules = self._rules
        return "".join(
            [
                escape(node) if isinstance(node, str) else (rules.get(node.name) or rules[""])(self, node)
                for node in nodes
            ]
        )

    def tag(self, element: Element, name: str, content: str, css: str = "", more: str = "", lead: str = "") -> str:
        """The HTML element `name`, with the id, language, classes and link of `element`.

        `more` is further attributes, and `lead` stands before the content and outside its link.
        """
        if element.attributes:
            more += self._attributes(element)
            css = f"{css} {escape(element.get('class'))}".strip()
            if "href" in element.attributes:
                content = self.link(element, element.get("href"), content)
        return (
            f'<{name} class="{css}"{more}>{lead}{content}</{name}>'
            if css
            else f"<{name}{more}>{lead}{content}</{name}>"
        )

    def copy(self, element: Element, name: str, css: str = "", more: str = "", lead: str = "") -> str:
        return self.tag(element, name, self.write(element.children), css, more, lead)

    def paragraph(self, element: Element, css: str = "", lead: str = "") -> str:
        """A paragraph. One that holds blocks is a `div`, as HTML's `p` ends at the first block."""
        content = self.write(element.children)
        if has_blocks(content):
            return self.tag(element, "div", content, f"paragraph {css}".strip(), lead=lead)
        return self.tag(element, "p", content, css, lead=lead)

    def anchor(self, element: Element) -> str:
        """The element's id on the page. One that has none gets the name that enrichment gives it."""
        name = element.get("xml:id")
        if self.ids.get(name) is not element:
            name = f"element({element.pointer()})"
            element.attributes = element.attributes | {"xml:id": name}
            self.ids[name] = element
        return escape(name)

    def link(self, element: Element, reference: str, content: str) -> str:
        """`content` as a link. It stays plain if the address is unsafe, or names an id that the document lacks."""
        address = self.references.link(element, reference)
        if address is not None and address.startswith("#") and len(address) > 1:
            target = self.ids.get(address[1:]) or self.ids.get(unquote(address[1:]))
            if target is not None and is_footnote(target):
                return content + self.footnote_mark(target)
            if target is not None and not content.strip():
                content = self.name_of(target)
            address = address if target or address.startswith("#element(") else None
        return linked(
            address, content if content.strip() else escape(self.references.title(element, reference) or reference)
        )

    def name_of(self, target: Element, only_number: bool = False) -> str:
        """What a reference calls an element: "Figure 3", or else its title or text."""

        def name() -> str:
            if target not in self.labels:
                text = (target.first("title") or target).plain_text()
                text = escape(text if len(text) <= 80 else text[:79] + "…")
                self.labels[target] = Label(text, text)
            return self.labels[target].number if only_number else self.labels[target].name

        return self.later(name)

    def count(self, series: str) -> int:
        self.counts[series] = self.counts.get(series, 0) + 1
        return self.counts[series]

    def label(self, element: Element, word: str, number: str) -> Label:
        label = self.labels[element] = Label(f"{self.words[word]} {number}", number)
        return label

    def footnote_mark(self, note: Element) -> str:
        """The mark that leads to a note. Notes are numbered at their first mark, and lead back to it."""
        back = ""
        if note not in self.footnotes:
            self.footnotes[note] = ""
            self.labels[note] = Label(str(len(self.footnotes)), str(len(self.footnotes)))
            back = f' id="mark:{len(self.footnotes)}"'
        return f'<sup class="mark"{back}><a href="#{self.anchor(note)}">{self.labels[note].number}</a></sup>'

    def later(self, write: Callable[[], str]) -> str:
        """A stand-in for HTML that depends on what has not been written yet."""
        self._later.append(write)
        return f"\0{len(self._later) - 1}\0"

    def complete(self, html: str) -> str:
        return _LATER.sub(lambda found: self._later[int(found[1])](), html)

    def _attributes(self, element: Element) -> str:
        written = ""
        for name, value in element.attributes.items():
            if name == "xml:id" and self.ids.get(value.strip()) is element:
                written += f' id="{escape(value.strip())}"'
            elif name == "xml:lang" and (not value or is_language_tag(value)):
                written += f' lang="{value}"'
            elif name == "dir" and value in ("ltr", "rtl"):
                written += f' dir="{value}"'
            elif name in ("role", "status") and value:
                written += f' data-{name}="{escape(value.strip())}"'
        return written


def has_blocks(html: str) -> bool:
    return _BLOCK_TAG.search(html) is not None


def is_footnote(element: Element) -> bool:
    return element.name == "footnote" or (element.name == "note" and "footnote" in element.get("role").split())


def linked(address: str | None, content: str) -> str:
    """`content` as a link. If it holds a link or blocks, a linked arrow follows it instead."""
    if address is None:
        return content
    if "<a " in content or has_blocks(content):
        return f'{content} <a href="{escape(address)}" aria-label="{escape(address)}">→</a>'
    return f'<a href="{escape(address)}">{content}</a>'


def renamed(name: str, css: str = "") -> ElementRule:
    """The rule for an element that HTML has under this name."""
    return lambda page, element: page.copy(element, name, css)


def paragraph(css: str = "") -> ElementRule:
    """The rule for an element that is shown as a paragraph."""
    return lambda page, element: page.paragraph(element, css)


def words_in(language: str) -> dict[str, str]:
    """Each English word with its translation, or with itself if we lack the language."""
    translation = _TRANSLATIONS.get(language.lower().partition("-")[0], _ENGLISH)
    return dict(zip(_ENGLISH.split(","), translation.split(","), strict=True))


def numeral(number: int, style: str) -> str:
    """The number in a `style` of HTML's `ol`: 1, a, A, i or I."""
    text = ""
    if style in "aA":
        while number:
            number, letter = divmod(number - 1, 26)
            text = chr(ord(style) + letter) + text
    elif style in "iI" and number < 4000:
        for letters, value in zip(_ROMAN, _ROMAN_VALUES, strict=True):
            times, number = divmod(number, value)
            text += times * (letters if style == "I" else letters.lower())
    return text or str(number)


def escape(text: str) -> str:
    """Escape text for content or a quoted attribute. Compiled, this is several times as fast as `html.escape`."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")
