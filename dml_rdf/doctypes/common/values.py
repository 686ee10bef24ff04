"""The warning of a date that cannot be read."""

from dml_rdf.model.problems import Reporter, quoted
from dml_rdf.record.dates import calendar_date as calendar_date  # MOVED
from dml_rdf.record.dates import is_no_date as is_no_date  # MOVED
from dml_rdf.record.dates import iso_date as iso_date  # MOVED
from dml_rdf.record.identifiers import bare_url as bare_url  # MOVED
from dml_rdf.record.text import INLINE_HTML as INLINE_HTML  # MOVED
from dml_rdf.record.text import plain_text as plain_text  # MOVED
from dml_rdf.record.text import without_tags as without_tags  # MOVED


def warn_of_date(report: Reporter, text: str, form: str, source: str, line: int) -> None:
    report.warning("untyped-date", f"{quoted(text)} is no date of the form {form}, and stays text", source, line, text)
