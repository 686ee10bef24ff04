"""rdflib's parser for RDFa. rdflib finds it through entry points, so users import nothing of ours."""

import io
import os
from typing import Any, ClassVar

from rdflib import Graph
from rdflib.parser import FileInputSource, InputSource, Parser, StringInputSource

from dml_rdf.api.extracting import OnProblem, raise_on_failure
from dml_rdf.extraction.inputs import as_document
from dml_rdf.extraction.options import make_options
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.model.iri import is_absolute
from dml_rdf.model.problems import Reporter
from dml_rdf.model.terms import Statement
from dml_rdf.sources.files.local import file_iri
from dml_rdf.sources.formats import parse_content_type
from dml_rdf.sources.transfer import served_language
from dml_rdf.writers.rdf.prefixes import usable_prefixes
from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms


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
    media_type: ClassVar[str] = ""  # overrides the one that a server gives

    def parse(self, source: InputSource, sink: Graph, on_problem: OnProblem | None = None, **keywords: Any) -> None:
        keywords = self.defaults | keywords
        if (public_id := source.getPublicId()) and not keywords.get("base") and not keywords.get("base_folder"):
            keywords["base"] = public_id if is_absolute(public_id) else file_iri(public_id)
        document, options = as_document(*_input(source), make_options(keywords))
        # rdflib's own content type lacks the charset.
        served, charset = parse_content_type(_header(source, "Content-Type") or source.content_type or "")
        document = document._replace(
            media_type=self.media_type or served or document.media_type,
            charset=charset,
            language=served_language(_header(source, "Content-Language")),
        )
        statements: list[Statement] = []
        outcome = read_document(document, options, statements.extend, Reporter(options.ignore, on_problem))
        if outcome.is_readable:
            for prefix, iri in usable_prefixes(outcome.prefixes).items():
                sink.bind(prefix, iri)
            RdflibTerms().fill(sink, statements)
        raise_on_failure(outcome, document, options, errors_were_told=on_problem is not None)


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
