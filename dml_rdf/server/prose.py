"""The HTML of stored paragraphs and their marks. Tags come from the table here, and all else is escaped."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

from dml_rdf.model.marks import KINDS

_TAGS = {
    "table": "table",
    "columns": "table",
    "row": "tr",
    "cell": "td",
    "merged": "td",
    "header": "th",
    "p": "p",
    "span": "span",
    "bullets": "ul",
    "numbers": "ol",
    "item": "li",
    "code": "pre",
    "quote": "blockquote",
    "heading": "h3",
}
_AUTO = {"dir": "auto"}
_DEEPEST = 60  # blocks within blocks; deeper ones are shown as paragraphs
# For a link's address: where it leads, or "" if it must not be followed; and what to show if it has no text.
Resolver = Callable[[str], tuple[str, str]]


def is_web_address(text: str) -> bool:
    """Whether a document's address may become a link. `javascript:` and `data:` would run, and `file:` be opened."""
    return re.fullmatch(r"(?i)https?://[^\s/]\S*", text) is not None


@dataclass(eq=False)
class _Block:
    kind: str
    attributes: dict[str, object]
    count: int = 0  # the number of its last item

    @property
    def tag(self) -> str:
        return _TAGS.get(self.kind, "div")


class ProseWriter:
    """Writes one page. A block is written only once it has content, so a page may begin or end within a table."""

    def __init__(self, resolve: Resolver) -> None:
        self.is_writing = False  # before the page begins, marks only open and close blocks
        self._resolve = resolve
        self._html: list[str] = []
        self._stacks: dict[str | None, list[_Block]] = {}  # the open blocks of each section
        self._open: list[_Block] = []
        self._written: list[_Block] = []  # those whose start tags are in the HTML
        self._implied = {kind: _Block(kind, {}) for kind in ("bullets", "numbers")}  # for items outside a list
        self._is_in_text = False  # the next text goes on in the open element
        self._is_continued = False  # it may after a "break", as no block has opened or closed since the last text
        self._line_end = ""  # what stands between the last text and the next, if they share a paragraph
        self._breaks = 0  # since the last text
        self._is_hit = False  # the next text is that of a search's hit
        self._ids: set[str] = set()
        self._waiting: list[str] = []  # empty elements that are to stand before the next text
        self._href = self._stand_in = ""  # of the open link

    def html(self) -> Markup:
        self._write_blocks([])
        return Markup("".join(self._html + self._waiting))

    def heading(self, text: str, marks: Sequence[tuple[int, str]], depth: int, name: str) -> None:
        """Write a section's heading, whose element gets the id `name`."""
        self._stacks[name] = [_Block("heading", {"class": f"depth-{depth}", "dir": "auto", "id": name})]
        self.paragraph(name, text, marks)

    def paragraph(self, section: str | None, text: str, marks: Sequence[tuple[int, str]]) -> None:
        """Write a paragraph. Beside stored marks there may be "hit", "word", "found" and "/found", for a search."""
        if self._open is not self._stacks.setdefault(section, []):
            self._open, self._is_in_text, self._is_continued = self._stacks[section], False, False
        done, is_found = 0, False
        for offset, mark in sorted(marks, key=lambda one: one[0]):
            if offset > done:
                self._write_text(text[done:offset].rstrip(" " if mark == "break" else ""), is_found)
                done = offset
            if mark.isspace():
                done += offset == done and text[offset : offset + 1] == " "
                self._write_space(mark)
            elif mark in ("found", "/found"):
                is_found = mark == "found"
            elif mark == "/link" and self._stand_in:
                self._write_stand_in(text[offset - 1 : offset], text[offset : offset + 1])
            else:
                self._take(*mark.partition(" ")[::2])
        self._write_text(text[done:], is_found)
        self._take("end", "")

    def _take(self, kind: str, rest: str) -> None:
        if kind == "link":
            self._href, self._stand_in = self._resolve(rest) if self.is_writing else ("", "")
        elif kind == "/link":
            self._href = ""
        elif kind == "id":
            self._take_id(rest)
        elif kind == "hit":
            self._is_hit = True
        elif kind == "word":
            self._waiting.append('<span id="word"></span>')
        elif kind == "break":
            self._breaks += 1
            self._line_end = "\n" * self._breaks if self._is_in_code() else "<br>" * min(self._breaks, 2)
            self._is_in_text = self._is_continued
        elif kind == "end":
            self._href = self._stand_in = ""
            self._is_in_text = self._is_in_text and self._is_in_code()
            self._line_end = "\n"
        else:
            self._is_in_text = self._is_continued = False
            if kind in KINDS:
                self._open_block(kind, dict(zip(KINDS[kind], rest.split(" "), strict=False)))
            elif (kinds := [block.kind for block in self._open]).count(kind[1:]):
                del self._open[len(kinds) - 1 - kinds[::-1].index(kind[1:]) :]

    def _write_stand_in(self, before: str, after: str) -> None:
        """Name the target of a link that has no text. The characters around it have at most one space between them."""
        href, name, self._href = self._href, self._stand_in, ""
        self._write_text(" " if re.match(r"[\w.,;:)]", before) else "")
        self._href = href
        self._write_text(name)
        self._href = ""
        self._write_text(" " if re.match(r"[\w(]", after) else "")

    def _take_id(self, name: str) -> None:
        if self.is_writing and name not in self._ids:
            self._ids.add(name)
            self._waiting.append(f'<span id="at-{escape(name)}"></span>')

    def _open_block(self, kind: str, numbers: dict[str, str]) -> None:
        block = _Block(kind, {name: numbers[name] for name in ("colspan", "rowspan") if numbers.get(name)})
        outer = self._open[-1] if self._open else block
        if kind == "row" and outer.kind == "row" and self._open:  # a row ends where the next begins
            self._open.pop()
        elif kind == "numbers":
            block.count = int(numbers.get("start") or 1) - 1
        elif kind == "item" and (outer.kind == "numbers" or numbers.get("number")):
            outer.count = block.attributes["value"] = int(numbers.get("number") or outer.count + 1)
        if block.tag == "div" or kind in ("merged", "columns") or numbers.get("level"):
            block.attributes["class"] = f"level-{numbers['level']}" if kind == "item" else kind
        self._open.append(block)
        if self.is_writing and block.tag in ("td", "th"):  # even an empty cell takes its place
            self._write_blocks(self._well_formed())

    def _is_in_code(self) -> bool:
        return any(block.kind == "code" for block in self._open[:_DEEPEST])

    def _well_formed(self) -> list[_Block]:
        """The open blocks as HTML lets them nest. Text beside the cells or items stands outside their table or list."""
        blocks, found = self._open[:_DEEPEST], list[_Block]()
        for at, block in enumerate(blocks):
            outer, inner = (
                [one.tag for one in blocks[max(0, at - 2) : at]],
                [one.tag for one in blocks[at + 1 : at + 2]],
            )
            if block.tag in ("td", "th"):
                found += blocks[at - 2 : at + 1] if outer == ["table", "tr"] else []
            elif block.tag == "li" and outer[-1:] not in (["ul"], ["ol"]):
                found += [self._implied["numbers" if "value" in block.attributes else "bullets"], block]
            elif block.tag not in ("table", "tr") and (block.tag not in ("ul", "ol") or inner == ["li"]):
                found.append(block)
        return found

    def _write_blocks(self, blocks: list[_Block]) -> None:
        """Close and open elements until exactly these are open."""
        while self._written != blocks[: len(self._written)]:
            tag = self._written.pop().tag
            self._html[-1] = self._html[-1].rstrip()  # code often ends with the indent of its end tag
            self._html.append("</table></div>\n" if tag == "table" else f"</{tag}>")
        for block in blocks[len(self._written) :]:
            attributes = "".join(f' {name}="{escape(value)}"' for name, value in block.attributes.items())
            around = '<div class="table" tabindex="0">' if block.tag == "table" else ""
            self._html.append(f"{around}<{block.tag}{attributes}>")
        self._written, self._is_in_text, self._is_continued = blocks, False, False

    def _write_space(self, space: str) -> None:
        """Write white space in code. Blank lines before the first are left out."""
        self._write_text(space if self._is_in_text else space.rpartition("\n")[2], is_kept=True)

    def _write_text(self, text: str, is_found: bool = False, is_kept: bool = False) -> None:
        if not (self.is_writing and text) or (text == " " and (self._line_end or not self._is_in_text) and not is_kept):
            return
        if self._is_in_text:
            self._html.append("" if "\n" in text or self._html[-1].endswith("\n") else self._line_end)
        else:
            blocks = self._well_formed()
            is_bare = self._is_in_code() or any(block.kind == "heading" for block in blocks)
            attributes: dict[str, object] = {"id": "hit"} if self._is_hit else {}
            self._write_blocks([*blocks, _Block("span", attributes) if is_bare else _Block("p", attributes | _AUTO)])
            self._is_hit = False
        html = f"<mark>{escape(text)}</mark>" if is_found else escape(text)
        self._html += [*self._waiting, f'<a href="{escape(self._href)}">{html}</a>' if self._href else html]
        self._waiting, self._line_end, self._stand_in, self._breaks = [], "", "", 0
        self._is_in_text = self._is_continued = True
