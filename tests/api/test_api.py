"""The Python interface for one document, and rdflib's parser."""

import codecs
import io
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import zipfile

import lxml.html
import psutil
import pytest
import rdflib
from lxml import etree
from rdflib import DCTERMS, RDF, Literal, URIRef
from support import BASE, EXAMPLES, PREFIXES, codes, dml, graph_of, read, run, titled, turtle, write

import dml_rdf

BOOK = EXAMPLES / "library" / "harbour" / "book.dml"
TITLE = dml('<p property="dct:title">Café</p>')
PAGE = '<!DOCTYPE html><p property="dc:title">Café<br>'
RDFA = rdflib.Namespace(PREFIXES["rdfa"])


def test_the_public_names_all_exist():
    assert all(getattr(dml_rdf, name).__doc__ for name in dml_rdf.__all__)


def test_a_result_has_a_graph_and_statements_that_agree():
    result = dml_rdf.extract(BOOK, base=BASE)
    assert {statement[:3] for statement in result.statements} == set(result.graph)
    assert result.graph.value(URIRef(BASE), DCTERMS.title) == Literal("The Harbour at Saltmere", lang="en")
    assert dict(result.graph.namespaces())["dct"] == URIRef(PREFIXES["dct"])


def test_blank_nodes_are_stable_as_text_and_fresh_in_graphs():
    markup = dml('<p typeof="ex:A"/>')
    assert read(markup).serialize("nt") == read(markup).serialize("nt") != read(markup, base="urn:b").serialize("nt")
    assert len(read(markup).graph + read(markup).graph) == 2


def test_every_kind_of_input(tmp_path):
    path = write(tmp_path, {"a.dml": TITLE})
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (
            path,
            str(path),
            binary,
            text,
            io.BytesIO(TITLE.encode()),
            etree.parse(path),
            etree.XML(TITLE),
            lxml.html.fromstring(PAGE),
        ):
            assert graph_of(dml_rdf.extract(source, base=BASE)) == turtle('<> dct:title "Café" .')
        assert not binary.closed
    assert dml_rdf.extract(path).statements[0].subject == URIRef(path.as_uri())
    assert dml_rdf.extract(data=TITLE).statements[0].subject.startswith("file:///data-")
    assert graph_of(read('<?xml version="1.0" encoding="latin-1"?>' + TITLE)) == turtle('<> dct:title "Café" .')


def test_a_tree_keeps_its_includes_and_lines_and_is_left_unchanged():
    tree = etree.parse(BOOK)
    before = etree.tostring(tree)
    assert dml_rdf.extract(tree).serialize("nt") == dml_rdf.extract(BOOK).serialize("nt")
    assert dml_rdf.extract(tree).statements[0].line == 8
    assert etree.tostring(tree) == before


def test_an_element_inherits_from_its_ancestors():
    root = etree.XML(dml('<p property="ex:no">n</p><p><b property="ex:p">x</b></p>tail', 'xml:lang="en" xml:base="b"'))
    assert graph_of(dml_rdf.extract(root[1], base=BASE)) == turtle('<b> ex:p "x"@en .')


@pytest.mark.parametrize(
    ("arguments", "error", "advice"),
    [
        ({}, TypeError, "data="),
        ({"source": TITLE}, ValueError, "data="),
        ({"source": EXAMPLES}, ValueError, "Collection"),
        ({"source": BOOK, "bsae": BASE}, TypeError, "bsae"),
        ({"source": BOOK, "base": "book"}, ValueError, "absolute"),
        ({"source": BOOK, "host": "word"}, ValueError, "choose from"),
        ({"source": BOOK, "encoding": "base64"}, ValueError, "no known encoding"),
        ({"source": "missing.dml"}, dml_rdf.DocumentError, "missing.dml:1: error: .*(No such file|not find|not found)"),
        ({"data": dml('<p property="no:p">x</p>'), "strict": True}, dml_rdf.DocumentError, "undeclared-prefix"),
    ],
)
def test_mistakes(arguments, error, advice):
    with pytest.raises(error, match=advice):
        dml_rdf.extract(**arguments)


def test_problems_as_rdf():
    graph = read(dml('<p property="no:p">x</p>')).processor_graph
    (warning,) = graph.subjects(RDF.type, RDFA.UnresolvedCURIE)
    assert (warning, RDF.type, RDFA.Warning) in graph
    with pytest.raises(dml_rdf.DocumentError) as caught:
        read("<a>")
    assert (None, RDF.type, RDFA.Error) in pickle.loads(pickle.dumps(caught.value)).processor_graph


def test_streaming_raises_after_the_last_statement_unless_someone_listens():
    markup = dml('<xi:include href="x"/><p property="dct:title">x</p>')
    statements = dml_rdf.iter_statements(data=markup)
    assert next(statements).object == Literal("x")
    with pytest.raises(dml_rdf.DocumentError, match="include-failed"):
        next(statements)
    problems = []
    assert len(list(dml_rdf.iter_statements(data=markup, on_problem=problems.append))) == 1
    assert codes(problems) == ["include-failed"]


def test_streaming_reads_no_further_than_it_is_asked_and_leaves_no_thread():
    file = io.BytesIO(dml('<p property="dct:title">x</p>' * 400_000).encode())
    before = set(threading.enumerate())
    statements = dml_rdf.iter_statements(file, base=BASE)
    next(statements)
    (reader,) = set(threading.enumerate()) - before
    time.sleep(0.2)
    statements.close()
    reader.join(10)
    assert not reader.is_alive()
    assert file.tell() < len(file.getvalue()) / 2


def test_rdflib_finds_the_parser_without_an_import(tmp_path):
    path = write(tmp_path, {"page.html": PAGE})
    program = f"import rdflib; print(ascii([str(o) for o in rdflib.Graph().parse({str(path)!r}).objects()]))"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == "['Caf\\xe9']\n"


@pytest.mark.parametrize(
    ("format", "markup"),
    [(name, TITLE) for name in ("dml", "rdfa", "rdfa1.0", "rdfa1.1", "application/xhtml+xml", "image/svg+xml")]
    + [("text/html", PAGE), ("rdfa", PAGE)],
)
def test_rdflib_parses_every_kind_of_input(tmp_path, format, markup):
    path = write(tmp_path, {"a": markup})
    with path.open("rb") as one, path.open("rb") as other, path.open(encoding="utf-8") as text:
        for given in [{"source": s} for s in (path, one, text, io.StringIO(markup))] + [
            {"file": other},
            {"data": markup},
            {"data": markup.encode()},
        ]:
            graph = rdflib.Graph().parse(**given, format=format, publicID=BASE)
            assert set(graph) == {(URIRef(BASE), DCTERMS.title, Literal("Café"))}


def test_rdflib_keeps_includes_takes_options_and_fills_a_dataset():
    dataset = rdflib.Dataset()
    dataset.parse(BOOK, format="dml", enrich=True)
    assert len(set(dataset.quads())) == len(dml_rdf.extract(BOOK, enrich=True).graph)
    assert (URIRef(BOOK.as_uri() + "#tides"), None, None) in rdflib.Graph().parse(BOOK, format="rdfa")


def test_rdflib_gets_the_rest_of_a_book_and_nothing_of_a_broken_file():
    graph = rdflib.Graph()
    with pytest.raises(dml_rdf.DocumentError):
        graph.parse(data=TITLE[:-1], format="dml")
    assert len(graph) == 0
    with pytest.raises(dml_rdf.DocumentError, match="include-failed"):
        graph.parse(data=TITLE.replace("<p ", '<xi:include href="x"/><p '), format="dml")
    assert len(graph) == 1


def test_any_file_that_gives_text_is_read(tmp_path):
    with tempfile.NamedTemporaryFile("w+", encoding="utf-16", dir=tmp_path, delete=False) as file:
        file.write(TITLE)
        file.seek(0)
        with open(file.name, "rb") as raw:
            for source in (file, codecs.getreader("utf-16")(raw)):
                assert graph_of(dml_rdf.extract(source, base=BASE)) == turtle('<> dct:title "Café" .')


def test_a_file_url_is_read(tmp_path):
    url = write(tmp_path, {"a é.html": PAGE}).as_uri()
    assert graph_of(dml_rdf.extract(url)) == turtle('<> dct:title "Café" .', url)


@pytest.mark.parametrize("name", ["idna", "punycode", "unicode_escape"])
def test_a_codec_that_is_not_for_files_is_refused(name):
    with pytest.raises(ValueError, match="no known encoding"):
        read(PAGE.encode(), encoding=name)


def test_no_archive_stays_open_after_it_has_been_read(tmp_path):
    """Windows could not delete or replace it."""
    with zipfile.ZipFile(book := tmp_path / "book.epub", "w") as archive:
        archive.writestr("book.opf", '<package xmlns="http://www.idpf.org/2007/opf"><metadata/></package>')
    for read_it in (dml_rdf.extract, lambda path: list(dml_rdf.extract_all(path, enrich=True))):
        assert read_it(book)
        if sys.platform == "linux":
            assert str(book) not in [file.path for file in psutil.Process().open_files()]
        book = book.rename(book.with_stem(book.stem + "2"))


def test_a_path_may_start_in_the_home_folder(tmp_path, monkeypatch):
    write(tmp_path, {"home/books/a.dml": titled("At home"), "work/~/books/b.dml": titled("Literal")})
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    assert dml_rdf.extract("~/books/a.dml").record["title"] == "At home"
    with dml_rdf.Collection("~/stored") as collection:
        collection.harvest("~/books", jobs=1)
        collection.catalogue().write("~/works.csv")
    assert "At home" in (tmp_path / "home/works.csv").read_text("utf-8") and not (tmp_path / "~").exists()
    monkeypatch.chdir("work")
    assert [work["title"] for work in dml_rdf.catalogue("~/books")] == ["Literal"]


def test_extract_imports_nothing_that_only_other_commands_need(tmp_path):
    """Start-up is most of the time that a small document takes."""
    source = write(tmp_path, {"a.dml": dml('<title property="dct:title">A</title>')})
    done = run("extract", source, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "dml_rdf.runs" in imported
    assert imported.isdisjoint(["rdflib", "lxml", "rich", "sqlite3", "nameparser", "pyoxigraph", "dml_rdf.api"])


@pytest.mark.parametrize("is_stream", [True, False])
def test_the_stop_button_shows_one_line_for_streams_and_shards(tmp_path, is_stream):
    def stop(_):
        raise KeyboardInterrupt

    (path := tmp_path / "a.html").write_text('<!DOCTYPE html><p property="nope:name">A')
    with pytest.raises(KeyboardInterrupt) as caught:
        if is_stream:
            list(dml_rdf.iter_statements(path, on_problem=stop))
        else:
            dml_rdf.write_shards(path, output=tmp_path / "shards", jobs=1, on_problem=stop)
    assert caught.value._render_traceback_() == ["KeyboardInterrupt: stopped"]
