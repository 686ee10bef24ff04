"""The work of the child process: from the bytes of a PDF to its `Content`."""

import math
from collections.abc import Iterator
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from dml_rdf.extraction.readers.pdf.body import dois_in, running_text
from dml_rdf.extraction.readers.pdf.content import Content, Heading
from dml_rdf.extraction.readers.pdf.metadata import declared_values, find_record, parse_xmp, xmp_packet
from dml_rdf.extraction.readers.pdf.page import Line, PdfPage
from dml_rdf.model.limits import MAX_PDF_MEMORY, MAX_PDF_PAGES, exceeded
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Unreadable
from dml_rdf.record.identifiers import bare_doi
from dml_rdf.system import cap_memory

_FRONT_PAGES = 4  # on which the title may stand


def read_content(data: bytes, iri: str, options: Options, record_only: bool) -> Content:
    """Read as much as the options need. No form is set up, so PDFium runs no script."""
    cap_memory(MAX_PDF_MEMORY)
    try:
        with pypdfium2.PdfDocument(data) as document:
            if len(document) > MAX_PDF_PAGES:
                raise exceeded("pages", f"more than {MAX_PDF_PAGES:,} pages")
            content = Content()
            try:
                content.xmp = parse_xmp(packet, iri) if (packet := xmp_packet(document, data)) else []
            except (Unreadable, pypdfium2.PdfiumError) as fault:
                content.xmp_fault = getattr(fault, "message", "it is damaged")
            if options.enriches:
                _read_pages(document, content, options.text, record_only)
            return content
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
            raise Unreadable(
                "encrypted-pdf", "the PDF is encrypted; save a copy that opens without a password"
            ) from None
        cause = "is damaged or cut short" if b"%PDF-" in data[:1024] else "does not begin with %PDF-, so it is no PDF"
        raise Unreadable("damaged-pdf", f"the file {cause}; get it again from its source") from None


def _pages(document: Any, numbers: range, content: Content, kept: list[PdfPage]) -> Iterator[PdfPage]:
    """The pages that can be opened, each of which is also added to `kept`."""
    for number in numbers:
        try:
            page = PdfPage(document, number)
        except pypdfium2.PdfiumError:
            content.damaged_pages.append(number)
            continue
        if page.is_garbled or (not page.lines and page.is_drawn_on()):
            content.unread_pages.append(number)
        kept.append(page)
        yield page


def _read_pages(document: Any, content: Content, wants_text: bool, record_only: bool) -> None:
    front: list[PdfPage] = []
    info = {key: _info(document, key) for key in ("Title", "Author", "Keywords")}
    first_pages = _pages(document, range(1, min(len(document), _FRONT_PAGES) + 1), content, front)
    content.record = find_record(first_pages, front, declared_values(content.xmp, info))
    if not front:
        raise pypdfium2.PdfiumError("no page can be opened")
    if record_only:
        return
    lines: list[list[Line]] = [[] for _ in range(len(document))]
    own = [doi.lower() for doi in content.record["identifiers"].texts] if "identifiers" in content.record else []
    first = content.record["title"].page if "title" in content.record else 1  # what a cover links to is not cited
    for pages in (front, _pages(document, range(front[-1].number + 1, len(document) + 1), content, [])):
        for page in pages:
            lines[page.number - 1] = page.lines
            for link in _links(page, own) if page.number >= first else ():
                content.links.setdefault(link, page.number)
            page.close()
    content.body = list(running_text(lines if wants_text else [[] for _ in lines], list(_outline(document))))


def _info(document: Any, key: str) -> str:
    try:
        return str(document.get_metadata_value(key))
    except UnicodeError:
        return ""


def _links(page: PdfPage, own: list[str]) -> list[str]:
    """The page's addresses and DOIs, except those of the work itself and of its figures."""
    linked = [(bare_doi(link) or "").lower() or link for link in page.links()]
    dois = tuple(link for link in linked if link.startswith("10."))
    # A line break may have cut or lengthened a printed DOI, so a link to much the same one is preferred.
    for doi in dois_in(" ".join([line.text for line in page.lines]).lower()):
        if not any(one.replace("-", "").startswith(doi.replace("-", "")) or doi.startswith(one) for one in dois):
            linked.append(doi)
    return [link for link in linked if not any(f"{link}.".startswith(f"{doi}.") for doi in own)]


def _outline(document: Any) -> Iterator[Heading]:
    for entry in document.get_toc():
        target = entry.get_dest()
        if target and (index := target.get_index()) is not None:
            mode, position = target.get_view()
            heights = {pdfium.PDFDEST_VIEW_XYZ: position[1:2], pdfium.PDFDEST_VIEW_FITH: position[:1]}.get(mode)
            yield Heading(entry.get_title(), index + 1, entry.level, (heights and heights[0]) or math.inf)
