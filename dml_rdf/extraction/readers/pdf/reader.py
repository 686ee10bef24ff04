"""The reader of the PDF format: a child process finds the content, and the describer states it. A line is a page."""

import atexit
from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

from dml_rdf.doctypes.describer import CITES, SECTION
from dml_rdf.extraction.pipeline import Extraction
from dml_rdf.extraction.readers.pdf.content import Content, PdfParagraph
from dml_rdf.markup.decoding import read_chunks
from dml_rdf.model import limits
from dml_rdf.model.problems import Unreadable
from dml_rdf.model.terms import DCT, is_blank
from dml_rdf.rdfa.output import Output
from dml_rdf.record.identifiers import bare_url, doi_iri
from dml_rdf.record.statements import Value
from dml_rdf.workers import WorkerPool

_CHILDREN = WorkerPool()
atexit.register(_CHILDREN.close_idle)


def read_pdf(extraction: Extraction) -> None:
    document, options, out = extraction.document, extraction.options, extraction.out
    extraction.outcome.kind = "pdf"
    data = b"".join(read_chunks(document.open, out.budget, once=document.once))
    seconds = limits.PDF_SECONDS + len(data) // limits.MIB
    try:
        with _CHILDREN.borrowed() as child:
            content = child.call(partial(_in_child, data, document.iri, options, extraction.record_only), seconds)
    except TimeoutError:
        raise limits.exceeded("time", f"reading the PDF takes more than {seconds} seconds") from None
    except (Unreadable, MemoryError, ImportError):
        raise
    except Exception as error:  # the child has died, or has met what no sound file holds
        raise Unreadable("damaged-pdf", f"the PDF is damaged, or passes the memory limit: {error}") from None
    if options.embedded and not extraction.record_only:
        _state_xmp(content, out)
    if options.enriches:
        _describe(content, extraction)
    elif not (options.embedded and content.xmp):
        out.report.hint("known-type", "this is a PDF; --enrich describes it, and --full adds its text", out.source, 1)
    for code, pages, cause in (
        ("no-text-layer", content.unread_pages, "scanned or garbled; OCR, such as ocrmypdf --force-ocr, makes it text"),
        ("damaged-page", content.damaged_pages, "damaged; get the file again from its source"),
    ):
        if pages:
            which = "this page is" if len(pages) == 1 else f"this page and at least {len(pages) - 1:,} more are"
            out.report.warning(code, f"{which} left out as {cause}", out.source, pages[0])


def _in_child(*arguments: object) -> Any:
    """Only the child imports PDFium."""
    return resolve_name("dml_rdf.extraction.readers.pdf.child:read_content")(*arguments)


def _state_xmp(content: Content, out: Output) -> None:
    own = cache(lambda node: out.blank_nodes.new() if is_blank(node) else node)  # the child counted by itself
    for subject, predicate, value, _, _ in content.xmp:
        out.emit(own(subject), predicate, own(value) if isinstance(value, str) else value)
    if content.xmp_fault:
        out.warning("invalid-embedded", f"the XMP metadata is left out: {content.xmp_fault}")


def _describe(content: Content, extraction: Extraction) -> None:
    describer, path = extraction.describer(), extraction.out.source
    describer.begin()
    describer.other(DCT + "format", [describer.value("application/pdf")])
    for name, (texts, page, is_guess) in content.record.items():
        if texts and (extraction.options.guess or not is_guess):
            describer.field(name, [Value(text, path, page) for text in texts])
            if is_guess:
                describer.mark_guessed("description" if name == "abstract" else name, (path, page))
    for link, page in content.links.items():
        if doi := doi_iri(link):
            describer.link(doi, (path, page), CITES)
        elif link.lower().startswith(("http:", "https:")) and (address := bare_url(link)):
            describer.link(address, (path, page))
    levels: list[int] = []  # of the open sections
    sections = 0
    for block in content.body:
        if isinstance(block, PdfParagraph):
            describer.paragraph(block.text, (path, block.page))
            continue
        while levels and levels[-1] >= block.level:
            levels.pop()
            describer.close_part()
        levels.append(block.level)
        sections += 1
        # A browser opens this address at the page.
        part = describer.open_part(
            f"{describer.document}#page={block.page}&section={sections}", SECTION, (path, block.page)
        )
        describer.field("title", [Value(block.title, path, block.page)], part.iri)
    for _ in range(len(levels) + 1):
        describer.close_part()
