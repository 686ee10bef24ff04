"""Results, rows, problems, collections and outlines, as HTML and as text."""

import gzip
import pickle
import subprocess
import sys
import zipfile

import pytest
from lxml import html
from support import BASE, EXAMPLES, dml, read, write

import dml_rdf
from dml_rdf.model.options import with_keywords

BOOK = EXAMPLES / "library/harbour/book.dml"
HOSTILE = r"<script>alert(1)</script> $x$ \(y\) <img src=x onerror=alert(2)>"
ESCAPED = HOSTILE.replace("<", "&lt;")
FAULTY = '<p property="nope:x">{}</p>'


def both(shown):
    """Its text in a console and in a notebook, each as lines with white space collapsed."""
    page = html.fromstring(shown._repr_html_())
    blocks = page.xpath(".//tr | .//div[not(div)]")
    notebook = [" ".join(cell.text_content() for cell in block.xpath("td | th") or [block]) for block in blocks]
    return [[" ".join(line.split()) for line in lines if line] for lines in (repr(shown).split("\n"), notebook)]


def lines_of(shown):
    console, notebook = both(shown)
    assert console == notebook
    return console


def catalogue(size):
    return read(dml("".join(f'<p about="#n{n}" property="dct:title">Title {n}</p>' for n in range(size))))


def test_a_result_shows_its_statements_by_subject(tmp_path, monkeypatch):
    body = """<p about="#a" property="dct:title" xml:lang="ca">Port</p>
        <p about="#b" rel="dct:creator"><span typeof="foaf:Person"/></p>
        <xi:include href="parts/more.dml"/>"""
    more = dml('\n<p about="#a" property="dct:date" datatype="xsd:gYear">2020</p>', root="section")
    path = write(tmp_path, {"in/book.dml": dml(body), "in/parts/more.dml": more})
    monkeypatch.chdir(tmp_path)
    assert lines_of(dml_rdf.extract(path, base=BASE)) == [
        "4 statements from in/book.dml",
        f"{BASE}#a",
        "dct:title Port @ca book.dml:1",
        "dct:date 2020 xsd:gYear parts/more.dml:2",
        f"{BASE}#b",
        "dct:creator _:b1 book.dml:2",
        "_:b1",
        "rdf:type foaf:Person book.dml:2",
    ]


def test_a_large_result_shows_its_first_rows_and_builds_no_graph():
    result = catalogue(3000)
    for shown, heading, size in (
        (result, "3,000 statements from <data> (the first 50 are shown)", 101),
        (result.query("SELECT ?o { ?s ?p ?o }"), "3,000 rows (the first 50 are shown)", 52),
        (result.query("CONSTRUCT WHERE { ?s ?p ?o }"), "3,000 statements (the first 50 are shown)", 101),
    ):
        lines = lines_of(shown)
        assert (lines[0], len(lines)) == (heading, size)
    assert not {"graph", "statements"} & vars(result).keys()


def test_a_link_within_a_document_goes_by_its_fragment():
    assert lines_of(read(dml('<p about="#a" rel="dct:source" href="#b"/>')))[-1] == "dct:source #b <data>:1"


def test_a_long_value_is_cut():
    assert len(repr(read(dml(f'<p property="dct:title">{"word " * 100_000}</p>')))) < 400


def test_rows_show_terms_and_gaps():
    rows = catalogue(1).query('SELECT * { VALUES (?a ?b) { (dct:title 7) ("oui"@fr UNDEF) } }')
    assert lines_of(rows) == ["2 rows", "a b", "dct:title 7", "oui @fr"]
    assert lines_of(catalogue(1).query("ASK { ?s ?s ?s }")) == ["The answer is false"]


def test_whatever_is_empty_says_so():
    result = read(dml(""))
    with dml_rdf.Collection() as collection:
        queries = (result.query(f"{form} WHERE {{ ?s ?p ?o }}") for form in ("SELECT *", "CONSTRUCT"))
        for shown in (result, result.outline(), collection, collection.problems(), *queries):
            assert "empty" in lines_of(shown)[0]
    assert "empty" in str(result.draw())
    assert "empty" in result.to_pandas()._repr_html_()
    assert repr(collection) == "The collection is closed."


def test_text_from_a_document_stays_text(tmp_path):
    body = f"""<title>{ESCAPED}&#x9b;31m</title><p rel="dct:source" href="javascript:alert('&quot;')"/>
        <p property="nope:x">{HOSTILE.partition(" <img")[0]}</p>"""
    path = write(tmp_path, {"<b>$x$.dml": dml(body)})
    result = dml_rdf.extract(path, enrich=True)
    rows = result.query("SELECT * { ?s ?p ?o }")
    with dml_rdf.Collection() as collection:
        collection.harvest(path, enrich=True, jobs=1)
        for shown in (result, rows, result.problems, collection, result.outline(), rows.to_pandas().head(20)):
            page = html.fromstring(shown._repr_html_())
            assert page.classes == {"tex2jax_ignore", "mathjax_ignore"}
            assert "<script>alert(1)</script> $x$" in page.text_content()
            assert not page.xpath("//script | //img | //a | //b | //@href | //@src | //@onerror")
            assert "\x9b" not in repr(shown)


def test_problems_are_a_list_that_shows_lines_of_source(tmp_path, monkeypatch):
    write(tmp_path, {"a.dml": dml('\n<xi:include href="gone.dml"/>\n   ' + FAULTY.format("one") + "\n")})
    monkeypatch.chdir(tmp_path)
    problems = dml_rdf.extract("a.dml", ignore=["no-statements"]).problems
    monkeypatch.chdir("/")
    assert problems == list(problems) == pickle.loads(pickle.dumps(problems))
    assert lines_of(problems) == [
        "2 problems 1 error 1 warning",
        "a.dml:2 error [include-failed]",
        problems[0].message,
        '2 | <xi:include href="gone.dml"/>',
        "a.dml:3 warning [undeclared-prefix]",
        with_keywords(problems[1].message),
        "3 | " + FAULTY.format("one"),
    ]
    assert lines_of(problems[1:])[1:] == lines_of(problems)[4:]
    (tmp_path / "a.dml").unlink()
    assert len(lines_of(problems)) == 5


@pytest.mark.parametrize(
    ("name", "start", "text", "encoding", "options"),
    [
        ("a.dml", "", "Reñé", "utf-16", {}),
        ("a.dml", "", "Reñé", "utf-8-sig", {}),
        ("a.dml", '<?xml version="1.0" encoding="koi8-r"?>', "порт", "koi8-r", {}),
        ("a.dml", '<?xml version="1.0" encoding="iso-8859-1"?>', "Reñé", "utf-8", {}),
        ("a.dml", "", "港", "shift_jis", {"encoding": "shift_jis"}),
        ("a.html", '<meta charset="euc-kr">', "항구", "euc-kr", {}),
        ("a.html", "", "“Reñé”", "cp1252", {}),
    ],
)
def test_a_line_of_source_is_decoded_as_its_file_was(tmp_path, name, start, text, encoding, options):
    content = (start + dml(f"\r\n\r{FAULTY.format(text)}\n")).encode(encoding)
    line = "3 | " + FAULTY.format(text)
    assert line in lines_of(dml_rdf.check(write(tmp_path, {name: content}), **options))
    assert line in lines_of(dml_rdf.check(data=content, host="html" if "html" in name else None, **options))


def test_a_collection_shows_lines_from_archives_and_named_encodings(tmp_path):
    with zipfile.ZipFile(tmp_path / "books.zip", "w") as archive:
        archive.writestr("in/a.dml", dml(f"\n{FAULTY.format('порт')}\n").encode("koi8-r"))
    write(tmp_path, {"b.dml.gz": gzip.compress(dml(f"\n\n{FAULTY.format('packed')}\n").encode())})
    with dml_rdf.Collection() as collection:
        collection.harvest(tmp_path, encoding="koi8-r", jobs=1)
        lines = lines_of(collection.problems())
    assert {"2 | " + FAULTY.format("порт"), "3 | " + FAULTY.format("packed")} <= set(lines)


def test_of_a_long_line_the_faulty_stretch_is_shown():
    line = lines_of(dml_rdf.check(data=dml("<title>T</title>" + "<p>x</p>" * 900 + FAULTY.format("here"))))[-1]
    assert FAULTY.format("here") in line
    assert len(line) < 220


def test_markup_given_as_data_shows_its_lines():
    assert "2 | " + FAULTY.format("é") in lines_of(read(dml(f"\n{FAULTY.format('é')}\n")).problems)
    with pytest.raises(dml_rdf.DocumentError) as raised:
        read(dml("\n<p><em></p>\n"))
    assert lines_of(raised.value.problems)[-1] == "2 | <p><em></p>"


def test_an_unreadable_document_shows_its_line(tmp_path):
    with pytest.raises(dml_rdf.DocumentError) as raised:
        dml_rdf.extract(write(tmp_path, {"a.dml": dml("\n<p><em></p>\n")}))
    assert lines_of(raised.value.problems)[-1] == "2 | <p><em></p>"
    assert pickle.loads(pickle.dumps(raised.value)).problems == raised.value.problems


def test_a_collection_shows_documents_classes_and_properties(tmp_path, monkeypatch):
    person = '<p about="urn:ex:ada" typeof="foaf:Person"/>'
    title = '<title property="dct:title">One</title>'
    write(tmp_path, {"in/a.dml": dml(title + person + '<p typeof="foaf:Person"/>'), "in/b/b.dml": dml(person)})
    monkeypatch.chdir(tmp_path)
    with dml_rdf.Collection() as collection:
        collection.harvest("in", jobs=1)
        assert [line.rstrip("▪ ") for line in lines_of(collection)] == [
            *("2 documents in in", "file title creators date triples", "a.dml One 3", "b/b.dml 1"),
            *("1 class", "class instances", "foaf:Person 2"),
            *("2 properties", "property triples", "rdf:type 2", "dct:title 1"),
        ]
        write(tmp_path, {"in/c.dml": dml('<p typeof="foaf:Person"/>'), "in/d.dml": "<dml"})
        collection.harvest(jobs=1)
        lines = [line.rstrip("▪ ") for line in lines_of(collection)]
    assert {"4 documents in in 1 failed: see problems()", "d.dml failed 0", "foaf:Person 3"} <= set(lines)


def test_an_outline_nests_parts_with_their_metadata():
    outline = dml_rdf.extract(BOOK, base=BASE, enrich=True).outline()
    assert [line.partition(" doco:")[0] for line in repr(outline).split("\n") if "▸" in line][1:] == [
        "  ▸ Tides and Silt",
        "    ▸ The First Dredger",
        "      ▸ The channel in 1871",
        "  ▸ The Lighthouse",
    ]
    lines = lines_of(outline)
    dredger = lines.index("▸ The First Dredger doco:Section chapters/tides.dml:13")
    assert lines[dredger + 1] == "dct:references The Lighthouse"
    assert {"4 parts", "dct:creator Marta Oller", "dct:subject harbours · tides"} <= set(lines)


def test_an_outline_survives_depth_and_loops():
    deep = read(dml("<section><title>T</title>" * 1500 + "</section>" * 1500), enrich=True)
    assert lines_of(deep.outline())[0] == "1,500 parts (the first 300 are shown)"
    loop = read(dml('<p about="#a" rel="dct:hasPart" rev="dct:hasPart" resource="#b"/>'))
    assert repr(loop.outline()).count("▸") == 2


def test_tables_need_no_extra_and_the_rest_gives_the_install_command():
    script = f"""
import sys
sys.modules.update(dict.fromkeys(["pandas", "numpy", "networkx", "pygraphviz", "IPython"]))
import dml_rdf
from dml_rdf.model.options import with_keywords
result = dml_rdf.extract({str(BOOK)!r}, enrich=True)
rows = result.query("CONSTRUCT WHERE {{ ?s ?p ?o }}")
assert all("Saltmere" in shown._repr_html_() for shown in (result, result.outline(), rows))
for method in (result.to_pandas, result.to_networkx, result.draw, rows.to_pandas, rows.to_networkx, rows.draw):
    try:
        method()
    except ImportError as error:
        print(error)
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed.count('pip install ".[notebook]"') == 6
