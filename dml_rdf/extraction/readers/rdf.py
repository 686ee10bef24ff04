"""The reader of RDF files. Such a file is a document with its own statements alone, and is no work."""

from dml_rdf.extraction.pipeline import Extraction
from dml_rdf.extraction.readers.text import read_text
from dml_rdf.markup.reader import Reader
from dml_rdf.model.document import Document
from dml_rdf.model.iri import Base
from dml_rdf.model.limits import exceeded
from dml_rdf.model.problems import LimitExceeded, Unreadable
from dml_rdf.sources.formats import with_media_type
from dml_rdf.syntaxes.emitter import Emitter
from dml_rdf.syntaxes.errors import JsonError, JsonTooLarge
from dml_rdf.syntaxes.foreign_rdf import RDF_XML, RdfXml, read_rdf
from dml_rdf.syntaxes.json_ld import JsonLdReader
from dml_rdf.syntaxes.lenient_json import parse_json


def begin_rdf(extraction: Extraction) -> Emitter:
    """Note that the document is an RDF file, and return what takes its statements."""
    extraction.outcome.kind = "rdf"
    extraction.outcome.prefixes.update(extraction.options.prefixes)
    return Emitter(extraction.out, Base(extraction.document.iri), False, {})


def read_rdf_file(extraction: Extraction) -> None:
    document, out, emitter = extraction.document, extraction.out, begin_rdf(extraction)
    if extraction.record_only:
        return
    try:
        if document.media_type == "application/ld+json":
            _read_json_ld("".join(read_text(extraction)), emitter)
        elif (media_type := _syntax_of(document)) != RDF_XML:
            prefixes = read_rdf(map(str.encode, read_text(extraction)), media_type, emitter, emitter.blank_node)
            extraction.outcome.prefixes = dict(sorted(prefixes.items())) | extraction.outcome.prefixes
        else:
            reader = Reader(document, out.report, out.budget, encoding=extraction.options.encoding, xinclude=False)
            reader.read(lambda _: RdfXml(emitter), "xml")
    except LimitExceeded as failure:
        failure.place(out.source, out.line)
        raise


def _syntax_of(document: Document) -> str:
    """Its media type, unless that is RDF/XML and the content is no XML: many an `.owl` file is Turtle."""
    if document.media_type != RDF_XML or document.once:
        return document.media_type
    sniffed = with_media_type(document._replace(media_type=""))
    is_turtle = sniffed.media_type == "text/turtle" if sniffed else ".owl" in document.path.lower()
    return "text/turtle" if is_turtle else RDF_XML


def _read_json_ld(text: str, emitter: Emitter) -> None:
    """Unlike a block in a page, a file must be valid JSON."""
    try:
        content, fault = parse_json(text, 1)
        if fault:
            raise fault
        JsonLdReader(emitter).read(content)
    except JsonTooLarge as error:
        raise exceeded("JSON-LD", str(error)) from None
    except JsonError as error:
        raise Unreadable("invalid-rdf", f"not valid JSON: {error}", line=error.line) from None
