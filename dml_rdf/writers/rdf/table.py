"""The RDF formats by name, and the way to their writers. Each writer is imported when it is used."""

import io
import json
import os
from collections.abc import Iterable, Mapping
from functools import partial
from typing import IO, Any, NamedTuple, Protocol

from dml_rdf.model.problems import UsageError, printable, quoted
from dml_rdf.model.terms import Statement
from dml_rdf.writers.rdf.gathering import GatheringWriter


class RdfFormat(NamedTuple):
    name: str
    media_type: str
    suffixes: tuple[str, ...]  # with their dot; the first is the usual one
    aliases: tuple[str, ...]
    writer: str  # "module:name" in this folder: a `Writer` if the format streams, else a `Render` function
    quads: bool = False  # keeps each document in a graph of its own
    streams: bool = False  # writes statements as they come, repeats included


FORMATS: dict[str, RdfFormat] = {
    format.name: format
    for format in (
        RdfFormat(
            "turtle",
            "text/turtle",
            (".ttl", ".turtle", ".n3"),
            ("ttl", "n3", "application/x-turtle"),
            "turtle:render_turtle",
        ),
        RdfFormat("jsonld", "application/ld+json", (".jsonld", ".json"), ("json-ld", "json"), "jsonld:render_jsonld"),
        RdfFormat(
            "ntriples",
            "application/n-triples",
            (".nt", ".ntriples"),
            ("nt", "n-triples", "nt11"),
            "ntriples:LineWriter",
            streams=True,
        ),
        RdfFormat(
            "nquads",
            "application/n-quads",
            (".nq", ".nquads"),
            ("nq", "n-quads"),
            "ntriples:LineWriter",
            quads=True,
            streams=True,
        ),
        RdfFormat("trig", "application/trig", (".trig",), (), "turtle:render_turtle", quads=True),
        RdfFormat(
            "rdfxml",
            "application/rdf+xml",
            (".rdf", ".owl", ".xml"),
            ("rdf/xml", "rdf-xml", "rdf", "xml"),
            "rdfxml:render_rdfxml",
        ),
    )
}
# Nested JSON for people who know no RDF, so not among the above.
ITEMS = RdfFormat("items", "application/json", (), (), "items:ItemsWriter")
_OTHER_FORMATS = """
    bib bz2 csv db docx epub gz htm html jsonl ods odt parquet pdf png ris sqlite svg tsv xls xlsx xz yaml yml zip zst
    """.split()


class Writer(Protocol):
    def write(self, statements: list[Statement], graph: str) -> None:
        """Take a batch. `graph` is an IRI, or "" for the default graph; a format of triples ignores it."""

    def close(self, prefixes: Mapping[str, str]) -> None:
        """Write what was gathered, with those of the documents' `prefixes` that help. The file stays open."""


def find_format(name: str) -> RdfFormat:
    """The format with this name, alias or media type, in any case."""
    wanted = name.partition(";")[0].strip().lower()
    for format in FORMATS.values():
        if wanted in (format.name, format.media_type, *format.aliases):
            return format
    raise UsageError(printable(f"{quoted(name)} is not an RDF format; choose one of {', '.join(FORMATS)}"))


def format_of_path(path: str | os.PathLike[str]) -> RdfFormat | None:
    suffix = os.path.splitext(path)[1].lower()
    return next((format for format in FORMATS.values() if suffix in format.suffixes), None)


def rdf_format(name: str | None, path: str | None) -> RdfFormat:
    """The format that is named, else that of the output's suffix, else Turtle."""
    if format := find_format(name) if name else path and format_of_path(path):
        return format
    refuse_suffix(path, FORMATS)
    return FORMATS["turtle"]


def refuse_suffix(path: str | None, choices: Iterable[str]) -> None:
    """Refuse an output file that is named for another format. A suffix such as .txt or .out promises none."""
    suffix = os.path.splitext(path or "")[1].lower()
    if suffix[1:] in _OTHER_FORMATS:
        raise UsageError(f"this output cannot be a {suffix} file; choose from {', '.join(choices)}")


def load_json(value: Any) -> Any:
    """The content of the JSON file that `value` names. Anything but a path is taken as parsed already."""
    if not isinstance(value, str | os.PathLike):
        return value
    path = os.fspath(value)
    try:
        with open(path, "rb") as file:
            return json.loads(file.read())  # given bytes, it knows a BOM and UTF-16
    except OSError as error:
        remote = " (nothing is fetched: save it and name the file)" if "://" in path else ""
        message = f"{path}: cannot be read: {error.strerror}{remote}"
    except json.JSONDecodeError as error:
        message = f"{path}:{error.lineno}: not valid JSON: {error.msg} (column {error.colno})"
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        message = f"{path}:{line}: not valid JSON: it is not {error.encoding.upper()} text; save it as UTF-8"
    except RecursionError:
        message = f"{path}: the JSON is nested too deeply"
    except ValueError as error:
        message = f"{path}: cannot be read: {error}"
    raise UsageError(printable(message))


def open_writer(format: RdfFormat, out: IO[bytes], context: Any = None, frame: Any = None) -> Writer:
    """Start writing a format to `out`. `context` and `frame` are parsed JSON, for JSON-LD alone."""
    if format.name != "jsonld" and (context is not None or frame is not None):
        raise UsageError(f"a context or a frame shapes JSON-LD, but the format is {format.name}; choose jsonld")
    from pkgutil import resolve_name

    make = resolve_name(f"{__package__}.{format.writer}")
    if format is ITEMS or format.streams:
        writer: Writer = make(out, format.quads) if format.streams else make(out)
        return writer
    render = partial(make, context=context, frame=frame) if format.name == "jsonld" else make
    return GatheringWriter(out, format.quads, render)


def serialize(
    statements: list[Statement],
    format_name: str,
    graph: str = "",
    prefixes: Mapping[str, str] | None = None,
    context: Any = None,
    frame: Any = None,
) -> str:
    out = io.BytesIO()
    writer = open_writer(ITEMS if format_name == ITEMS.name else find_format(format_name), out, context, frame)
    writer.write(statements, graph)
    writer.close(prefixes or {})
    return out.getvalue().decode()
