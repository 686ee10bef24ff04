"""One document as one page, in one reading."""

import os
from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from dml_rdf.checker.document import Check
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.neighbours import relative_path
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.model.collector import collector_paused
from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Unreadable
from dml_rdf.model.terms import Statement
from dml_rdf.publish.addresses import Addresses, Place
from dml_rdf.publish.blocks import footnotes
from dml_rdf.publish.dml import DML_RULES, write_dml
from dml_rdf.publish.layout import Summary, whole_page
from dml_rdf.publish.listings import INDEX
from dml_rdf.publish.page import Page, Rule
from dml_rdf.publish.rdfa import Rdfa
from dml_rdf.publish.techrep import TECHREP_RULES, index, write_techrep
from dml_rdf.publish.techrep1 import upgrade
from dml_rdf.publish.tree import Element, TreeBuilder
from dml_rdf.rdfa.stages import Reading, Stage
from dml_rdf.record.work import Work


class Language(NamedTuple):
    rules: Mapping[str, Rule]
    write: Callable[[Page, Element, Summary], str]  # the root
    prepare: Callable[[Element, Addresses], None] = lambda *_: None
    omits_deleted: bool = False  # elements with status="deleted"


LANGUAGES: Final = {  # by the kind of document
    "dml": Language(DML_RULES, write_dml, omits_deleted=True),
    "techrep": Language(TECHREP_RULES, write_techrep),
    "techrep1": Language(TECHREP_RULES, write_techrep, upgrade),
}


class Rendered(NamedTuple):
    """An unreadable document has only problems."""

    problems: list[Problem]
    html: str = ""
    summary: Summary = Summary()
    media: Mapping[str, str] = {}
    files: frozenset[str] = frozenset()  # those that it includes


class _Observer:
    """Gathers the tree and has it checked, while the pipeline finds the statements."""

    def __init__(self, check: Check) -> None:
        self.tree: TreeBuilder | None = None
        self._check = check

    def __call__(self, doctype: DocumentType, reading: Reading, handler: Handler) -> Stage:
        if doctype.kind not in LANGUAGES:
            message = f"only DML and Techrep can be rendered, and this is {doctype.kind}; if it is DML, use --host dml"
            raise Unreadable("not-renderable", message, reading.document.path, reading.root.line)
        handler = self._check.observe(doctype, reading, handler).handler
        namespaces = doctype.schema.namespaces if doctype.schema else ()
        self.tree = TreeBuilder(handler, reading.processor.scope, namespaces, LANGUAGES[doctype.kind].omits_deleted)
        return Stage(self.tree)


@collector_paused()
def render_document(document: Document, options: Options, place: Place) -> Rendered:
    check = Check(document, options, of_metadata=False)
    observer = _Observer(check)
    statements: list[Statement] = []
    outcome = read_document(document, options._replace(enrich=True), statements.extend, check.report, observer=observer)
    if not outcome.is_readable or observer.tree is None:
        return Rendered(check.finish(outcome))
    check.take(statements)
    summary = _summary(Work(statements, outcome.subject), document)
    addresses = Addresses(document, outcome.subject, place, observer.tree.included, check.report)
    main = _main(LANGUAGES[outcome.kind], observer.tree.root(), summary, addresses)
    html = whole_page(summary, Rdfa(statements, document.iri).write(), _way_home(place) + main)
    return Rendered(check.finish(outcome), html, summary, addresses.media, frozenset(outcome.files))


def _summary(work: Work, document: Document) -> Summary:
    def texts(field: str) -> list[str]:
        return [value.text for value in work.values(field)]

    title, date, language, description = ("".join(texts(name)) for name in ("title", "date", "language", "description"))
    language = language if is_language_tag(language) else ""
    return Summary(
        title or os.path.basename(document.path), language, texts("creators"), date, description, texts("subjects")
    )


def _main(markup: Language, root: Element, summary: Summary, addresses: Addresses) -> str:
    markup.prepare(root, addresses)
    page = Page(root, markup.rules, addresses, summary.language)
    content = markup.write(page, root, summary)
    return page.complete(page.tag(root, "main", content + footnotes(page) + index(page))) + "\n"


def _way_home(place: Place) -> str:
    if not place.page:
        return ""
    return f'<nav class="home" lang="en"><a href="{relative_path(INDEX, place.page)}">All documents</a></nav>\n'
