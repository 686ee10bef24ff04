"""`check` on several files, and against SHACL shapes."""

import io
import os
import shutil
import socket
from pathlib import Path

import pytest
from support import EXAMPLES, PREFIXES, codes, dml, run, titled, write

import dml_rdf

RECORD = EXAMPLES / "shapes" / "record.ttl"
GOOD = [
    "b.dml#part",
    "b.dml",
    "sub/part.xml#part",
    "notes.pdf",
    "page#old",
    "sub/",
    "https://else.example/a#b",
    "../up",
]
BAD = ["b.dml#prat", "gone.dml", "page.html#gone", "notes.pdf/a", "https://example.org/page#gone"]
LIBRARY = {
    "a.dml": titled("A", "".join(f'\n<p href="{link}">a</p>' for link in BAD + GOOD)),
    "b.dml": titled("B", '<xi:include href="sub/part.xml"/>'),
    "sub/part.xml": dml(
        '<title>P</title><object src="here.png"/>\n<object src="gone.png"/>', 'xml:id="part"', "section"
    ),
    "sub/here.png": b"",
    "notes.pdf": b"%PDF",
    "page.html": '<link rel="canonical" href="https://example.org/page"><a name="old"></a>\n\n<img src="gone.jpg">',
}


def places(problems):
    return [(problem.code, os.path.basename(problem.source), problem.line) for problem in problems]


def shapes(folder, text):
    declarations = PREFIXES | {"sh": "http://www.w3.org/ns/shacl#", "owl": "http://www.w3.org/2002/07/owl#"}
    return write(
        folder, {"shapes.ttl": "".join(f"@prefix {name}: <{iri}> . " for name, iri in declarations.items()) + text}
    )


@pytest.mark.parametrize("is_packed", [False, True])
def test_missing_images_and_broken_links_are_found_at_their_lines(tmp_path, is_packed):
    write(tmp_path / "in", LIBRARY)
    source = shutil.make_archive(tmp_path / "in", "zip", tmp_path / "in") if is_packed else tmp_path / "in"
    problems = [one for one in dml_rdf.check(source) if not is_packed or one.line <= 1 + len(BAD)]
    assert places(problems) == [
        *[("missing-image", "part.xml", 2), ("missing-image", "page.html", 3)],
        *[("broken-link", "a.dml", 2 + place) for place in range(len(BAD))],
    ]
    assert 'did you mean "#part"' in problems[2].message
    assert dml_rdf.check(source, ignore=["broken-link", "missing-image"]) == []


def test_a_document_checked_alone_is_not_held_to_its_neighbours(tmp_path):
    assert dml_rdf.check(write(tmp_path, LIBRARY)) == dml_rdf.check(tmp_path / "b.dml") == []


def test_a_date_that_enrichment_cannot_read_is_reported_once():
    markup = titled("A", '\n<p property="dct:issued">last spring</p>')
    assert places(dml_rdf.check(io.BytesIO(markup.encode()), base="urn:a")) == [("untyped-date", "<data>", 2)]
    report = (EXAMPLES / "library" / "reports" / "river-gauges.ctr").read_text("utf-8")
    assert codes(dml_rdf.check(data=report.replace("14.3.2024", "last spring"))) == ["untyped-date"]


def test_a_vocabulary_with_no_final_slash_is_reported():
    assert codes(dml_rdf.check(data='<html><p vocab="https://example.org/ns" property="a">b')) == [
        "near-miss-namespace"
    ]


def test_the_example_asks_for_a_title_a_creator_a_date_and_a_licence():
    assert dml_rdf.check(EXAMPLES / "library" / "harbour" / "book.dml", shapes=RECORD) == []
    problems = dml_rdf.check(data="\n<html>", shapes=RECORD)
    assert [(problem.severity, problem.line, problem.message) for problem in problems] == [
        ("error", 2, f"dct:{name}: the work needs a {word}")
        for name, word in [("creator", "creator"), ("date", "date"), ("license", "licence"), ("title", "title")]
    ]


def test_an_epub_is_one_work(tmp_path):
    package = """<package xmlns="http://www.idpf.org/2007/opf"><metadata/><spine><itemref idref="a"/></spine>
        <manifest><item id="a" href="a.xhtml" media-type="application/xhtml+xml"/></manifest></package>"""
    container = """<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
        <rootfiles><rootfile full-path="book.opf"/></rootfiles></container>"""
    chapter = '<html xmlns="http://www.w3.org/1999/xhtml"/>'
    write(tmp_path / "in", {"book.opf": package, "META-INF/container.xml": container, "a.xhtml": chapter})
    os.rename(shutil.make_archive(tmp_path / "book", "zip", tmp_path / "in"), tmp_path / "book.epub")
    assert codes(dml_rdf.check(tmp_path / "book.epub", shapes=RECORD)) == ["shape-violation"] * 4


def test_a_link_to_a_heading_of_an_odt_needs_no_id(tmp_path):
    content = """<document-content xmlns="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
        xmlns:xlink="http://www.w3.org/1999/xlink"><a xlink:href="#1.Tides|outline"/></document-content>"""
    write(tmp_path / "in", {"content.xml": content})
    os.rename(shutil.make_archive(tmp_path / "a", "zip", tmp_path / "in"), tmp_path / "a.odt")
    assert dml_rdf.check(tmp_path / "a.odt") == []


def test_a_violation_has_the_file_and_line_of_its_value_and_its_shapes_severity(tmp_path):
    part = dml('<title>P</title>\n<p property="ex:size">1</p>\n<p property="ex:size">x</p>', 'xml:id="p"', "section")
    book = write(tmp_path, {"book.dml": titled("B", '<xi:include href="part.xml"/>'), "part.xml": "\n" + part})
    path = shapes(
        tmp_path,
        """[] sh:targetClass doco:Section ; sh:property [ sh:path ex:size ; sh:pattern "^[0-9]+$" ],
            [ sh:path ex:colour ; sh:minCount 1 ; sh:severity sh:Warning ] .""",
    )
    problems = dml_rdf.check(book, shapes=path)
    assert places(problems) == [("shape-violation", "part.xml", 2), ("shape-violation", "part.xml", 4)]
    assert [problem.severity for problem in problems] == ["warning", "error"]
    assert problems[1].message.startswith('#p <https://example.org/ns#size> "x": ')
    done = run("check", tmp_path, "--shapes", path, "--jobs", "2")
    assert (done.returncode, done.stdout.splitlines()) == (1, list(map(str, problems)))


def test_a_sparql_constraint_is_checked(tmp_path):
    query = "SELECT $this ?value { $this <http://purl.org/dc/terms/title> ?value FILTER (?value = 'from a service') }"
    path = shapes(tmp_path, f'[] sh:targetClass bibo:Document ; sh:sparql [ sh:select "{query}" ; sh:message "no" ] .')
    assert [codes(dml_rdf.check(data=titled(title), shapes=path)) for title in ("from a service", "A")] == [
        *(["shape-violation"], [])
    ]


@pytest.mark.parametrize(
    "constraint",
    [
        'sh:select "SELECT $this FROM <URL> { ?s ?p ?o }"',
        'sh:select "SELECT $this { SERVICE <URL> { ?s ?p ?o } }"',
        'sh:select "SELECT $this { FILTER EXISTS { \\\\u0053ERVICE <URL> { ?s ?p ?o } } }"',
        'sh:select "SELECT $this FROM <URL> { $this $PATH ?o }"',
        'sh:select "{ ?s ?p ?o }" ; sh:prefixes [ sh:declare [ sh:prefix "a: <a:> SELECT $this FROM <URL> #" ;'
        ' sh:namespace "a:"^^xsd:anyURI ] ]',
        None,
    ],
)
def test_shapes_fetch_nothing(tmp_path, constraint):
    with socket.create_server(("127.0.0.1", 0)) as server:
        text = f"sh:property [ sh:path dct:title ; sh:sparql [ {constraint} ] ]" if constraint else "owl:imports <URL>"
        text = text.replace("URL", f"http://127.0.0.1:{server.getsockname()[1]}/")
        path = shapes(tmp_path, f"ex:S sh:targetClass bibo:Document ; {text} .")
        if constraint:
            with pytest.raises(dml_rdf.Error, match="may fetch nothing"):
                dml_rdf.check(data=titled("A"), shapes=path)
        else:
            assert codes(dml_rdf.check(data=titled("A"), shapes=path)) == ["shapes-ignored"]
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n\n[] sh:path", r"shapes.ttl:3: cannot read"),
        ("ex:S a sh:NodeShape .", "no shape has a target"),
        ('[] sh:targetClass bibo:Document ; sh:property [ sh:path dct:title ; sh:minCount "x" ] .', "cannot use"),
        ('[] sh:targetClass bibo:Document ; sh:pattern "(" .', "cannot use"),
    ],
)
def test_faulty_shapes_are_the_callers_mistake(tmp_path, text, words):
    with pytest.raises(dml_rdf.Error, match=words):
        dml_rdf.check(data=titled("A"), shapes=shapes(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("sh:property [ sh:path dct:date ;\nsh:mincount 1 ]", "sh:minCount"),
        ("sh:property [ sh:path dct:title ; sh:nodeKind\nsh:Iri ]", "sh:IRI"),
        ("a\nsh:Nodeshape", "sh:NodeShape"),
        ("sh:closed false ;\n<https://www.w3.org/ns/shacl#closed> true", "sh:closed"),
    ],
)
def test_a_misspelt_term_of_shacl_is_refused_with_its_line(tmp_path, text, meant):
    path = Path(shapes(tmp_path, f"ex:S sh:targetClass bibo:Document ; {text} ."))
    line = len(path.read_text("utf-8").rstrip().splitlines())
    with pytest.raises(dml_rdf.Error, match=f":{line}: .* is no term of SHACL.*did you mean {meant}\\?"):
        dml_rdf.check(data=titled("A"), shapes=path)
