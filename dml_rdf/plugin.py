"""rdflib's parser for RDFa. rdflib finds it through entry points, so users import nothing of ours."""

import io
import os
from typing import Any, ClassVar

from rdflib import Graph
from rdflib.parser import FileInputSource, InputSource, Parser, StringInputSource

from dml_rdf.api.extracting import OnProblem, fill_graph


def _input(source: InputSource) -> tuple[Any, str | None]:
    """What rdflib was given, as our `source` or `data`."""
    if isinstance(source, FileInputSource) and source.auto_close:  # rdflib opened it, so it was given a path
        return os.fspath(source.file.name), None  # type: ignore[union-attr]
    text = source.getCharacterStream()
    if isinstance(text, io.StringIO):
        return None, text.read()
    if text is not None and not isinstance(source, StringInputSource):
        return text, None
    return source.getByteStream(), None


def _header(source: InputSource, name: str) -> str:
    headers = getattr(source, "response_info", None)
    return ", ".join(headers.get_all(name, ())) if headers else ""


class RDFaParser(Parser):
    defaults: ClassVar[dict[str, str]] = {}
    media_type: ClassVar[str] = ""

    def parse(self, source: InputSource, sink: Graph, on_problem: OnProblem | None = None, **keywords: Any) -> None:
        fill_graph(
            sink,
            *_input(source),
            self.defaults | keywords,
            public_id=source.getPublicId(),
            media_type=self.media_type,
            content_type=_header(source, "Content-Type") or source.content_type or "",  # rdflib's lacks the charset
            content_language=_header(source, "Content-Language"),
            on_problem=on_problem,
        )


class DMLParser(RDFaParser):
    defaults: ClassVar = {"host": "dml"}


class RDFa10Parser(RDFaParser):
    defaults: ClassVar = {"rdfa": "1.0"}


class RDFa11Parser(RDFaParser):
    defaults: ClassVar = {"rdfa": "1.1"}


class HTMLParser(RDFaParser):
    media_type = "text/html"


class XMLParser(RDFaParser):
    media_type = "application/xml"
