"""What a catalogue writes is read back by other programs: the csv and json modules, openpyxl and pandoc."""

import csv
import html
import io
import json
import re
import shutil
import subprocess

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from dml_rdf.api.listings import Catalogue
from dml_rdf.writers.rows.formats import catalogue_sheet, write_rows
from dml_rdf.writers.rows.xlsx import write_xlsx

needs_pandoc = pytest.mark.skipif(not shutil.which("pandoc"), reason="pandoc is not installed")
BLANK = dict.fromkeys(Catalogue.columns) | {"iri": "urn:ex:a", "path": "a.html", "kind": "html"}
BLANK |= {"creators": [], "subjects": [], "identifiers": [], "guessed": [], "contributors": []}
AWKWARD = [
    "007",
    "1-2",
    "=A1",
    "+1",
    "@x",
    "1e5",
    "TRUE",
    "{=A1}",
    "https://example.org/",
    "<r>x</r>",
    "_x0041_",
    "\x1b",
]
TEXTS = st.text(st.characters(exclude_categories=["Cs"]), min_size=1) | st.sampled_from(AWKWARD)


def record(**fields):
    return BLANK | fields


def written(format, *records):
    write_rows(catalogue_sheet(records), Catalogue.formats[format], out := io.BytesIO(), is_file=True)
    return out.getvalue()


def sheets(content):
    return openpyxl.load_workbook(io.BytesIO(content)).worksheets


def pandoc(format, *records):
    reader = {"csl-json": "csljson"}.get(format, format)
    content = written("bibtex" if format == "biblatex" else format, *records)
    done = subprocess.run(["pandoc", "-f", reader, "-t", "csljson"], input=content, capture_output=True, check=True)
    return json.loads(done.stdout)


def plain(text):
    """Pandoc marks the words whose capitals are kept."""
    return html.unescape(re.sub(r'<span class="nocase">|</span>', "", text))


@given(st.text(), st.lists(st.text()))
def test_json_gives_back_the_records_and_holds_no_control_character(title, creators):
    records = [record(title=title, creators=creators), record(path="caf\udce9.html")]
    text = written("json", *records).decode()
    assert json.loads(text) == records
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", text)


@given(TEXTS)
def test_csv_gives_back_text_and_starts_no_formula(title):
    (row,) = csv.DictReader(io.StringIO(written("csv", record(title=title)).decode("utf-8-sig"), newline=""))
    assert row["title"] in (title, "'" + title)
    assert not row["title"].lstrip().startswith(("=", "+", "-", "@"))


@settings(max_examples=20)
@given(st.lists(TEXTS, max_size=10))
def test_xlsx_holds_text_in_text_cells(titles):
    titles = [*AWKWARD, *titles]
    (sheet,) = sheets(written("xlsx", *(record(title=title) for title in titles)))
    assert [cell.value for cell in sheet[1]] == list(Catalogue.columns)
    assert [(unescape(cell.value), cell.data_type) for cell in sheet["D"][1:]] == [(title, "s") for title in titles]


def test_xlsx_is_the_same_each_time():
    assert written("xlsx", record(title="a")) == written("xlsx", record(title="a"))


def test_xlsx_goes_on_to_another_sheet():
    write_xlsx(["title"], [["a"], ["b"], ["c"]], out := io.BytesIO(), pytest.fail, rows_per_sheet=2)
    columns = [[cell.value for cell in sheet["A"]] for sheet in sheets(out.getvalue())]
    assert columns == [["title", "a", "b"], ["title", "c"]]


def test_a_cell_that_is_too_long_is_cut_between_characters_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match=r"a\.html:1: warning: the description in row 2 is cut .*\[cell-too-long\]"):
        Catalogue([record(description="😀" * 20_000)]).write(tmp_path / "a.xlsx")
    assert sheets((tmp_path / "a.xlsx").read_bytes())[0]["H2"].value == "😀" * 16_383


@needs_pandoc
@pytest.mark.parametrize("format", ["csl-json", "bibtex", "biblatex"])
def test_pandoc_reads_a_citation_back(format):
    work = record(
        kind="jats",
        title="DNA in Ελλάδα",
        creators=["Ada Lovelace", "Ludwig van Beethoven", "Brontë, Émile", "Barnes and Noble", "The Eel Consortium"],
        date="2020-05-01T10:00:00Z",
        identifiers=["urn:ex:other", "https://doi.org/10.1000/a_b"],
        publisher="Smith & Sons",
        license="https://example.org/licence",
        url="https://example.org/~a/b%20c?d=e&f#g",
    )
    first, second, bare = pandoc(format, work, work | {"date": "2020"}, record())
    assert (first["id"], second["id"]) == ("lovelace2020dna-1e6331", "lovelace2020dna-1e6331-2")  # people cite these
    assert bare["id"].startswith("work-")
    assert plain(first["title"]) == "DNA in Ελλάδα"
    assert (first["issued"], second["issued"]) == ({"date-parts": [[2020, 5, 1]]}, {"date-parts": [[2020]]})
    assert (first["DOI"], first["URL"], plain(first["publisher"])) == ("10.1000/a_b", work["url"], "Smith & Sons")
    assert [name.get("family") or name["literal"] for name in first["author"]] == [
        "Lovelace",
        "Beethoven",
        "Brontë",
        "Barnes and Noble",
        "The Eel Consortium",
    ]


@needs_pandoc
@settings(max_examples=5)
@given(st.lists(st.text("aB é\\{}$&#%_^~<>@,=-", min_size=1), min_size=20, max_size=20))
def test_text_stays_text_in_bibtex(texts):
    texts = [" ".join(f"x{text}x".split()) for text in [*texts, r"\input{a} } @book{b, 50% -- ---"]]
    items = pandoc("bibtex", *(record(title=text, creators=[text], url=text) for text in texts))
    assert [(plain(item["title"]), len(item["author"])) for item in items] == [(text, 1) for text in texts]


def test_a_date_that_is_not_iso_stays_text_in_a_citation():
    assert json.loads(written("csl-json", record(date="3/4/2020")))[0]["issued"] == {"literal": "3/4/2020"}
    assert b"year = {3/4/2020}" in written("bibtex", record(date="3/4/2020"))


@pytest.mark.parametrize("format", Catalogue.formats)
def test_the_suffix_chooses_the_format(format, tmp_path):
    Catalogue([record(title="A")]).write(path := tmp_path / f"A{Catalogue.formats[format].suffix.upper()}")
    assert path.read_bytes() == written(format, record(title="A"))


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.xlsx"):
        Catalogue().write(tmp_path / "a.ods")
    assert list(tmp_path.iterdir()) == []


def test_on_a_terminal_the_table_fits_and_a_path_keeps_its_end(monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    monkeypatch.setenv("COLUMNS", "70")
    work = record(title="港" * 50, path="folder/" * 20 + "eels.html")
    write_rows(catalogue_sheet([work]), Catalogue.formats["table"], out := Terminal(), is_file=False)
    line = out.getvalue().decode().splitlines()[2]
    assert re.fullmatch(r"港+… +html +….*/eels\.html", line)
    assert len(line) + line.count("港") <= 70


@pytest.mark.parametrize(
    ("kind", "creators", "is_edited"), [("book", [], True), ("book", ["Ben Ode"], False), ("thesis", [], False)]
)
def test_a_book_without_authors_is_cited_by_its_editors(kind, creators, is_edited):
    work = record(type=kind, title="Eels", creators=creators, contributors=["Ada Byron"])
    (item,) = json.loads(written("csl-json", work))
    assert item["editor" if is_edited else "contributor"] == [{"family": "Byron", "given": "Ada"}]
    assert (b"editor = {Byron, Ada}" in written("bibtex", work)) == is_edited
