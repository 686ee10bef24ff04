"""The hint for a DML book read without enrichment, whose sections' metadata lands on the book."""

from collections.abc import Callable

from dml_rdf.model.events import Attributes, Name
from dml_rdf.rdfa.processor import Processor


class SectionHint:
    """A `Handler` that gives the hint at the first such metadata, and passes every event on."""

    # It sees every element of a plain run, so it is no `Filter`, whose calls cost more.

    def __init__(self, processor: Processor) -> None:
        self._processor = processor
        self._depth = 0
        self._section_depth = 0  # of the outermost open section
        self._subject_depth = 0  # of the outermost open element that may have set a subject
        self._is_given = False

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self._depth += 1
        if not self._subject_depth and not self._is_given:
            if not self._section_depth and self._depth > 1 and name.local == "section":
                self._section_depth = self._depth
            if attributes:
                self._examine(attributes, line)
        self._processor.start(name, attributes, line)

    def _examine(self, attributes: Attributes, line: int) -> None:
        relates = "rel" in attributes or "rev" in attributes
        links = "resource" in attributes or "href" in attributes or "src" in attributes
        sets_subject = "about" in attributes or "typeof" in attributes or (links and not relates)
        if self._section_depth and not sets_subject and (relates or "property" in attributes):
            out = self._processor.out
            message = (
                "by RDFa's rules this section's metadata describes the whole document; --enrich gives it to the section"
            )
            out.report.hint("section-metadata", message, out.source, line)
            self._is_given = True
        elif self._depth > 1 and (sets_subject or relates):
            self._subject_depth = self._depth

    def end(self) -> None:
        if self._depth == self._section_depth:
            self._section_depth = 0
        if self._depth == self._subject_depth:
            self._subject_depth = 0
        self._depth -= 1
        self._processor.end()

    def text(self, data: str) -> None:
        self._processor.text(data)

    def aside(self, markup: str) -> None:
        self._processor.aside(markup)

    def include_text(self, read: Callable[[], None]) -> None:
        self._processor.include_text(read)

    def enter(self, source: str, reference: str) -> None:
        self._processor.enter(source, reference)

    def leave(self) -> None:
        self._processor.leave()
