"""`dml-rdf catalogue` and `dml_rdf.catalogue`."""

import json

import openpyxl
import pytest
from support import EXAMPLES, codes, dml, run, titled, write

import dml_rdf

LIBRARY = EXAMPLES / "library"
PAGE = '<html><title>Eels</title><h1>Eels</h1><p class="byline">By Ada Lovelace</p><p>They swim far.</p>'


@pytest.fixture(scope="module")
def records():
    return dml_rdf.catalogue(LIBRARY, jobs=1)


@pytest.fixture(scope="module")
def library():
    with dml_rdf.Collection() as collection:
        collection.harvest(LIBRARY, full=True, jobs=1)
        yield collection


def printed(*arguments):
    return json.loads(run("catalogue", *arguments, "-f", "json").stdout)


def test_every_way_in_gives_the_same_records(records, library):
    assert len(records) == 11
    assert records == printed(LIBRARY, "-j", "2") == printed("-c", library.path) == library.catalogue()
    assert records == [result.record for result in dml_rdf.extract_all(LIBRARY, full=True, jobs=1)]


def test_sparql_gives_the_same_answers(records, library):
    rows = library.query("SELECT * { ?d a bibo:Document ; dct:title ?t ; dct:date ?when ; dct:creator/foaf:name ?who }")
    assert {(str(row.t), str(row.when), str(row.who)) for row in rows} == {
        (record["title"], record["date"], name) for record in records for name in record["creators"]
    }


@pytest.mark.parametrize(
    ("filters", "titles"),
    [
        ({"creator": "Mensah, Kofi"}, ["A Year on the Salt Marsh", "Raising the Sea Wall"]),
        ({"creator": "Kofi Mensah", "since": "2022"}, ["Raising the Sea Wall"]),
        ({"kind": "html", "until": "2023"}, ["Build a Tide Clock"]),
        ({"subject": "ecology", "language": "en", "until": "2021"}, ["A Year on the Salt Marsh"]),
        ({"missing": "title"}, []),
    ],
)
def test_filters_choose_alike_from_sources_and_from_a_collection(library, filters, titles):
    chosen = dml_rdf.catalogue(LIBRARY, jobs=1, **filters)
    assert [record["title"] for record in chosen] == titles
    assert chosen == library.catalogue(**filters)


def test_the_command_takes_filters():
    assert [record["title"] for record in printed(EXAMPLES / "drafts", "--missing", "creators", "--kind", "dml")] == [
        "The Oyster Beds"
    ]


def test_a_guess_is_named_and_can_be_turned_off(tmp_path):
    page = write(tmp_path, {"a.html": PAGE})
    (guessed,), (declared,) = dml_rdf.catalogue(page), dml_rdf.catalogue(page, guess=False)
    assert (guessed["creators"], guessed["guessed"]) == (["Ada Lovelace"], ["creators"])
    assert (declared["title"], declared["creators"], declared["guessed"]) == ("Eels", [], [])


def test_a_broken_document_costs_only_its_record(tmp_path):
    write(tmp_path, {"a.dml": dml("<p>"), "b.dml": titled("B")})
    records = dml_rdf.catalogue(tmp_path, jobs=1)
    assert ([record["title"] for record in records], codes(records.problems)) == (["B"], ["not-well-formed"])
    assert "a.dml:1 error" in repr(records)
    done = run("catalogue", tmp_path)
    assert (done.returncode, "a.dml:1: error" in done.stderr, done.stdout.split("\n")[2].split()[0]) == (1, True, "B")


def test_a_mistyped_source_is_an_error_and_leaves_the_output_alone(tmp_path):
    with pytest.raises(dml_rdf.DocumentError, match="libary"):
        dml_rdf.catalogue(EXAMPLES / "libary")
    output = write(tmp_path, {"old.csv": "kept"})
    assert run("catalogue", EXAMPLES / "libary", "-o", output).returncode == 1
    assert output.read_bytes() == b"kept"


def test_the_command_warns_of_a_cell_that_is_cut(tmp_path):
    source = write(tmp_path, {"a.dml": titled("x" * 40_000)})
    done = run("catalogue", source, "-o", tmp_path / "a.xlsx")
    assert (done.returncode, done.stderr.count("a.dml:1: warning"), "[cell-too-long]" in done.stderr) == (0, 1, True)
    assert len(openpyxl.load_workbook(tmp_path / "a.xlsx").active["D2"].value) == 32_767


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either the sources"),
        (["a.dml", "--missing", "author"], "creators"),
        (["a.dml", "-f", "ris"], "bibtex"),
        (["a.dml", "-o", "a.ods"], ".xlsx"),
        (["a.dml", "-o", "a.dml", "-f", "json"], "overwrite"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(tmp_path, arguments, message):
    source = write(tmp_path, {"a.dml": titled("A")})
    done = run("catalogue", *arguments, cwd=tmp_path)
    assert (done.returncode, message in done.stderr, list(tmp_path.iterdir())) == (2, True, [source])


def test_an_empty_catalogue_says_so(library):
    done = run("catalogue", "-c", library.path, "--kind", "tei", "-f", "json")
    assert (done.returncode, done.stdout, done.stderr) == (0, "[]\n", "No work passes the filters.\n")
