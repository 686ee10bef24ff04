"""Queries, and the commands that show what a collection holds."""

import csv
import io
import json
import socket

import pyoxigraph as ox
import pytest
from rdflib import DCTERMS, Literal, URIRef
from support import BASE, EXAMPLES, dml, overflows_stack, read, run, titled, write

import dml_rdf

SITE = "https://example.org/library/"
TITLES = "SELECT ?title { ?doc a bibo:Document ; dct:title ?title }"
MARKUP = titled("x", '<p property="ex:n" datatype="xsd:integer">007</p><p typeof="ex:A"/>')


@pytest.fixture(scope="module")
def library():
    with dml_rdf.Collection() as collection:
        collection.harvest(EXAMPLES / "library", text=True, base_folder=SITE)
        yield collection


def test_rows_hold_rdflib_terms_in_canonical_form():
    result = read(MARKUP)
    (row,) = rows = result.query("SELECT ?n ?node ?none { ?s ex:n ?n . ?node a ex:A }")
    assert (rows.variables, row.n, row["none"]) == (["n", "node", "none"], Literal(7), None)
    assert (row[1], None, None) in result.graph
    assert result.query("ASK { GRAPH ?g { ?g dct:title 'x' } }") and not result.query("ASK { ?s ?s ?s }")
    assert set(result.query("CONSTRUCT WHERE { ?s dct:title ?o }").graph) == {
        (URIRef(BASE), DCTERMS.title, Literal("x"))
    }


@pytest.mark.parametrize("query", sorted((EXAMPLES / "queries").iterdir()), ids=lambda path: path.name)
def test_an_example_query_has_one_answer_on_a_collection_and_on_its_sources(library, query):
    stored = run("query", query, "-c", library.path).stdout
    direct = run("query", query, EXAMPLES / "library", "--text", "--base-folder", SITE).stdout
    assert len(stored.splitlines()) > 4
    assert sorted(stored.replace(";", " ").split()) == sorted(direct.replace(";", " ").split())


@pytest.mark.parametrize("format", ["json", "xml", "tsv"])
def test_the_standard_result_formats(library, format):
    text = run("query", TITLES, "-c", library.path, "-f", format).stdout
    assert len(list(ox.parse_query_results(text, ox.QueryResultsFormat.from_extension(format)))) == 10


def test_a_graph_is_written_as_rdf_and_rows_are_not(library, tmp_path):
    run("query", f"DESCRIBE <{SITE}harbour/book.dml>", "-c", library.path, "-o", tmp_path / "a.jsonld")
    assert len(list(ox.parse(path=tmp_path / "a.jsonld"))) > 10
    assert run("query", TITLES, "-c", library.path, "-f", "turtle").returncode == 2


def test_text_stays_text_in_a_spreadsheet_and_a_terminal(tmp_path):
    page = write(tmp_path, {"a.html": '<p property="dc:title">=1+1</p><p property="dc:a">\x1b[2J[bold]é</p>'})
    query = "SELECT ?title ?a (-5 AS ?n) { ?s dct:title ?title ; dct:a ?a }"
    run("query", query, page, "-o", tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes().decode() == "\ufefftitle,a,n\r\n'=1+1,\x1b[2J[bold]é,-5\r\n"
    assert run("query", query, page, "-f", "csv").stdout.startswith("title")
    assert '"=1+1"' in run("query", query, page, "-f", "tsv").stdout
    assert run("query", query, page).stdout.splitlines()[2].split() == ["=1+1", "\\x1b[2J[bold]é", "-5"]
    assert "choose json" in run("query", query, page, "-f", "xml").stderr


@pytest.mark.parametrize(
    ("query", "place", "reason"),
    [
        ("SELECT * {\n  ?s no:p ?o }", "line 2, column 6", 'prefix "no" is not declared'),
        ("SELECT * {\n  ?service ?p ) }", "line 2", "  ?service ?p ) }"),
        ("SELECT * { <a> ?p ?o }", "line 1, column 12", "relative IRI"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", "line 1", "unbound"),
    ],
)
def test_a_syntax_error_is_shown_at_its_place(query, place, reason):
    done = run("query", query, "-", input=MARKUP)
    assert (done.returncode, place in done.stderr, reason in done.stderr) == (2, True, True)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { SERVICE <URL> { ?s ?p ?o } }",
        "ASK { service silent <URL> {} }",
        "ASK { ?s ?p 1SERVICE <URL> {} }",
        "PREFIX : <URL> ASK { SERVICESILENT:x {} }",
        "PREFIX : <URL> PREFIX servicx: <URL> ASK { FILTER(1<2)SERVICE:x#>\n{} }",
        "ASK { \\u0053ERVICE <URL> {} }",
        "LOAD <URL>",
        "INSERT DATA { <urn:a> <urn:b> <urn:c> }",
        "DROP ALL",
    ],
)
def test_a_query_cannot_write_or_connect(query):
    with socket.create_server(("127.0.0.1", 0)) as server:
        with pytest.raises(dml_rdf.QueryError):
            read(MARKUP).query(query.replace("URL", f"http://127.0.0.1:{server.getsockname()[1]}/"))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_the_word_service_is_allowed_where_it_is_no_keyword():
    query = "SELECT ?service { OPTIONAL { ?s schema:serviceType <urn:SERVICE> } BIND('SERVICE' AS ?service) } # SERVICE"
    assert read(MARKUP).query(query)[0].service == Literal("SERVICE")


@overflows_stack
def test_a_query_that_crashes_the_engine_is_an_error():
    result = read(dml(""))
    with pytest.raises(dml_rdf.QueryError, match="crashed"):
        result.query("ASK { FILTER" + "(" * 50_000 + "1" + ")" * 50_000 + "}")
    assert result.query("ASK {}")


@overflows_stack
def test_the_command_outlives_a_crash_of_the_engine(library, tmp_path):
    query = write(tmp_path, {"deep.rq": "ASK { FILTER" + "(" * 50_000 + "1" + ")" * 50_000 + "}"})
    done = run("query", query, "-c", library.path)
    assert (done.returncode, "crashed" in done.stderr) == (2, True)


def test_status(library):
    overview = json.loads(run("status", "-c", library.path, "-f", "json").stdout)
    assert (overview["documents"], overview["triples"], overview["failed"]) == (11, len(library.graph()), 0)
    rows = list(csv.DictReader(io.StringIO(run("status", "-c", library.path, "--documents", "-f", "csv").stdout)))
    book = next(row for row in rows if row["iri"] == SITE + "harbour/book.dml")
    assert (book["title"], book["creators"], book["date"]) == ("The Harbour at Saltmere", "Marta Oller", "2021-04-23")
    assert (book["host"], book["state"], int(book["triples"])) == ("dml", "ok", len(library.graph(book["iri"])))


def test_status_says_why_a_document_failed(tmp_path):
    run("harvest", write(tmp_path, {"a.dml": "<a>\n<b></a>"}), "-c", tmp_path / "c")
    assert "a.dml:2: error: not well-formed" in run("status", "-c", tmp_path / "c").stdout
    assert json.loads(run("status", "-c", tmp_path / "c", "--problems", "-f", "json").stdout)[0]["line"] == 2


def test_locate(library):
    found = run("locate", "-c", library.path, "--predicate", "dct:title", "--object", "Tides and Silt").stdout
    chapter = EXAMPLES / "library" / "harbour" / "chapters" / "tides.dml"
    assert found == f'{chapter}:4: <{SITE}harbour/book.dml#tides> dct:title "Tides and Silt"@en\n'
    assert len(library.locate(f"<{SITE}harbour/book.dml>", "a", "bibo:Book")) == 1


def test_export_never_overwrites_the_collection_or_a_source(tmp_path):
    source = write(tmp_path, {"a.dml": MARKUP})
    run("harvest", source, "-c", tmp_path / "c")
    for target in (source, tmp_path / "c" / "collection.sqlite"):
        assert run("export", "-c", tmp_path / "c", "-o", target).returncode == 2
    assert '"007"^^' in run("export", "-c", tmp_path / "c").stdout
