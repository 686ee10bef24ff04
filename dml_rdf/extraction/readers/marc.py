"""Binary MARC 21. Each record becomes one line of MARCXML, so that its line is its number."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import tostring

import pymarc

from dml_rdf.extraction.readers.records import NO_LIMIT, records_in
from dml_rdf.markup.decoding import is_utf8, read_chunks
from dml_rdf.model.document import Document
from dml_rdf.model.limits import MIB, Budget
from dml_rdf.model.problems import Problem, Unreadable, printable
from dml_rdf.sources.kinds import Scan, Skipped

_END_OF_RECORD = b"\x1d"
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x98\x9c\ufffe\uffff]")  # 98 and 9C enclose what is not sorted


def split_marc(file: Document, scan: Scan) -> Iterator[Document | Problem | Skipped]:
    faults: list[Problem] = []
    found = None
    for found in records_in(file, scan.options, _as_xml(file, scan.options.encoding, faults)):
        yield found
    yield from faults
    if not (found or faults):
        message = "it has no bibliographic record of MARC 21; holdings, authorities and UNIMARC are not read"
        raise Unreadable("unknown-format", message)


def _as_xml(file: Document, encoding: str | None, faults: list[Problem]) -> Iterator[bytes]:
    yield b'<collection xmlns="http://www.loc.gov/MARC21/slim">'
    for number, data in enumerate(_records(file), 1):
        try:
            # Many exports are in UTF-8 though their leader says MARC-8.
            record = pymarc.Record(
                data, force_utf8=is_utf8(data), hide_utf8_warnings=True, file_encoding=encoding or "iso8859-1"
            )
            element = pymarc.record_to_xml_node(record, quiet=True)  # type: ignore[no-untyped-call]
            markup = tostring(element, encoding="unicode")
        except (pymarc.PymarcException, ValueError, IndexError) as error:
            message = f"record {number:,} is not valid MARC 21 ({error}), and is left out; export it again"
            faults.append(Problem("error", "invalid-record", printable(message), file.path, number))
            markup = ""
        yield re.sub(r"[\r\n]", " ", _CONTROLS.sub("", markup)).encode() + b"\n"
    yield b"</collection>"


def _records(file: Document) -> Iterator[bytes]:
    """Cut at each terminator. pymarc's reader goes by the stated lengths, and gives up at the first wrong one."""
    rest = b""
    for chunk in read_chunks(file.open, Budget(NO_LIMIT), once=True):
        *whole, rest = (rest + chunk).split(_END_OF_RECORD)
        yield from (data.lstrip(b"\xef\xbb\xbf\r\n ") + _END_OF_RECORD for data in whole)
        if len(rest) > MIB:  # a record has at most 99,999 bytes
            raise Unreadable("invalid-record", "the file is not binary MARC 21: no record ends within 1 MiB")
    if rest.strip(b"\r\n \x00\x1a"):
        yield rest
