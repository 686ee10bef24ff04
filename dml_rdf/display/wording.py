"""Terms and places, put briefly."""

import os
from collections.abc import Mapping, Sequence

from dml_rdf.display.views import Cell, Span
from dml_rdf.model.terms import Term, is_blank
from dml_rdf.writers.rdf.prefixes import Shortener

LONGEST_VALUE = 200


def clipped(text: str, most: int = LONGEST_VALUE) -> str:
    """The text on one line, cut to `most` characters. The cost does not depend on the length of `text`."""
    start = " ".join(text[: most * 10].split())
    return start if len(start) <= most and len(text) <= most * 10 else start[: most - 1].rstrip() + "…"


def clipped_name(name: str, most: int = LONGEST_VALUE) -> str:
    """An IRI or path, without its middle if it is long: its end is what tells it from others."""
    return name if len(name) <= most else name[: most // 3] + "…" + name[most // 3 + 1 - most :]


def short_path(path: str) -> str:
    """The path relative to the working directory, if that is shorter and goes up by two folders at most."""
    if not os.path.isabs(path):
        return path
    try:
        relative = os.path.relpath(path)
    except (OSError, ValueError):  # the working directory is gone, or on another drive
        return path
    return relative if len(relative) < len(path) and relative.split(os.sep).count("..") <= 2 else path


def common_folder(paths: Sequence[str]) -> str:
    """The folder that holds all of `paths`, with its final separator, or "" if there is none."""
    start = os.path.commonprefix(list(paths))  # noqa: RUF071 (a path may be a URL, and the next line cuts it)
    return start[: max(start.rfind(os.sep), start.rfind("/")) + 1]


def in_folder(folder: str) -> list[Span]:
    return [Span(f"in {short_path(folder)}", "faint")] if folder.strip(os.sep) else []


def file_name(path: str, folder: str) -> Span:
    """The name of a file in the `folder` that `in_folder` has shown. A short one stays on one line."""
    name = clipped_name(path.removeprefix(folder) if folder.strip(os.sep) else short_path(path))
    return Span(name, "term" if len(name) <= 40 else "name")


def place(source: str, line: int, beside: str = "") -> Span:
    """A file and line. A file in or below the folder of the document `beside` is named from there."""
    folder = os.path.join(os.path.dirname(beside), "")
    if folder and source.startswith(folder):
        return Span(f"{source.removeprefix(folder)}:{line}", "place", short_path(source))
    return Span(f"{short_path(source)}:{line}", "place")


class Names:
    """IRIs as CURIEs where a prefix fits, and blank nodes numbered as they come."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._shortener = Shortener(prefixes)
        self._blanks: dict[str, str] = {}

    def of(self, node: str) -> str:
        if is_blank(node):
            return self._blanks.setdefault(node, f"_:b{len(self._blanks) + 1}")
        return clipped_name(self._shortener.shorten(node) or node)

    def brief(self, node: str) -> str:
        """Of a long IRI that no prefix fits, the fragment or the last step, with the host if that says little."""
        name = self.of(node)
        if is_blank(node) or self._shortener.split(node) or len(name) <= 32:
            return name
        if "#" in node.rstrip("#"):
            return clipped(node[node.index("#") :])
        host, *steps = node.split("//", 1)[-1].rstrip("/").split("/")
        if host and (not steps or len(steps[-1]) < 8):
            return clipped("/".join([host, *(steps if len(steps) < 2 else ["…", steps[-1]])]))
        return clipped(steps[-1] if steps else node)

    def span(self, node: str, style: str = "name") -> Span:
        name = self.of(node)
        is_whole = name == node or is_blank(node)
        return Span(name, "name" if style == "term" and len(name) > 40 else style, "" if is_whole else tip(node))

    def cell(self, term: Term | None) -> Cell:
        if term is None or isinstance(term, str):
            return [self.span(term)] if term else []
        text, language, datatype = term
        tags = [Span(f"@{language}", "tag")] if language else [self.span(datatype, "tag")] if datatype else []
        return [Span(clipped(text) or '""'), *tags]


def tip(iri: str) -> str:
    return f"<{clipped_name(iri, 500)}>"
