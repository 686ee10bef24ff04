"""A file of corrections, with sources and with a collection."""

import json
import os

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import dml_rdf

HEADER = "document,field,was,value\n"
PAGE = """<html lang="en"><head><title>{title}</title><meta name="citation_title" content="{title}">
<meta name="citation_author" content="{author}">
<meta name="citation_author_orcid" content="0000-0002-1825-0097">
<meta name="citation_author" content="Kofi Mensah">
<meta name="citation_publication_date" content="2016-03-04"><meta name="citation_doi" content="10.1000/{title}">
<meta name="citation_journal_title" content="Tides"><meta name="keywords" content="fish, marsh">
</head><body><p>Water.</p></body></html>"""
MARC = """<record><controlfield tag="001">{0}</controlfield>
<datafield tag="245" ind1="0" ind2="0"><subfield code="a">Book {0}</subfield></datafield></record>"""


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lib").mkdir()
    for name, author in (("a", "M. Holt"), ("b", "M. Holt"), ("c", "Ana Ruiz")):
        (tmp_path / f"lib/{name}.html").write_text(PAGE.format(title="Draft" + name, author=author))
    return tmp_path / "lib"


def write(*rows, header=HEADER, encoding="utf-8"):
    with open("fixes.csv", "w", encoding=encoding, newline="") as file:
        file.write(header + "".join(row + "\n" for row in rows))
    return "fixes.csv"


def catalogue(*rows, source="lib", **how):
    return dml_rdf.catalogue(source, corrections=write(*rows, **how), jobs=1)


def harvested(*rows):
    collection = dml_rdf.Collection("db")
    collection.harvest("lib", full=True, corrections=write(*rows), jobs=1)
    return collection


def statements(*rows):
    result = dml_rdf.extract("lib/a.html", full=True, corrections=write(*rows))
    return result.graph.serialize(format="nt")


VALUES = {
    "title": "Eels",
    "creators": ["García Oller, Marta", "Mira Holt"],
    "date": "1999-05",
    "language": "ca",
    "description": "On eels.",
    "subjects": ["eels", "rivers"],
    "identifiers": ["https://doi.org/10.1000/new"],
    "license": "https://example.org/licence",
    "publisher": "Marsh Press",
    "url": "https://example.org/eels",
    "type": "dataset",
    "container": "Rivers",
    "volume": "7",
    "issue": "2",
    "pages": "3-9",
    "contributors": ["Inés Barral"],
}


def test_every_field_can_be_set_and_emptied():
    listed = {field: value if isinstance(value, list) else [value] for field, value in VALUES.items()}
    rows = [f'lib/a.html,{field},,"{value}"' for field in listed for value in listed[field]]
    rows += [f"lib/b.html,{field},," for field in VALUES]
    works = catalogue(*rows)
    assert {field: works[0][field] for field in VALUES} == VALUES
    assert not any(works[1][field] for field in VALUES)
    assert works[2] == dml_rdf.catalogue(os.path.join("lib", "c.html"))[0]
    assert [work | {"path": ""} for work in harvested(*rows).catalogue()] == [work | {"path": ""} for work in works]


def test_what_enrichment_said_leaves_the_graph():
    text = statements("lib/a.html,creators,,Eva Lind", "lib/a.html,identifiers,,", "lib/a.html,date,,1999")
    assert "Eva Lind" in text
    assert not [old for old in ("Holt", "Mensah", "orcid", "authorList", "10.1000", "2016") if old in text]


def test_a_replaced_name_keeps_its_place_and_its_orcid():
    works = catalogue(",creators,M. Holt,Mira Holt", "lib/b.html,creators,M. Holt,Max Holt", ",subjects,fish,")
    assert [work["creators"][0] for work in works] == ["Mira Holt", "Max Holt", "Ana Ruiz"]
    assert works[0]["creators"] == ["Mira Holt", "Kofi Mensah"]
    assert works[0]["subjects"] == ["marsh"]
    found = dml_rdf.catalogue("lib/a.html", corrections="fixes.csv", creator="0000-0002-1825-0097")
    assert len(found) == 1
    assert "M. Holt" not in statements(",creators,M. Holt,Mira Holt")


def test_own_rdfa_stays_and_the_record_prefers_the_correction(library):
    (library / "a.html").write_text('<p property="dc:title">Own</p><p property="dc:creator">Ann Own</p>')
    rows = ("lib/a.html,title,,Eels", "lib/a.html,creators,,")
    assert [catalogue(*rows)[0][field] for field in ("title", "creators")] == ["Eels", []]
    assert '"Own"' in statements(*rows)
    assert '"Ann Own"' in statements(*rows)


def test_a_correction_is_not_guessed(library):
    (library / "a.html").write_text('<title>T</title><h1>T</h1><p class="byline">By Ann Lind</p><p>Water.</p>')
    assert catalogue()[0]["guessed"] == ["creators"]
    assert catalogue(",creators,Ann Lind,Anne Lind")[0]["guessed"] == []
    assert "guessed" not in statements(",creators,Ann Lind,Anne Lind")


@pytest.mark.parametrize(
    ("header", "row", "encoding"),
    [
        ("sep=;\r\nDocument;Field;Was;Value\r\n", r"lib\a.html;Title;;Anguïles, 2" + "\r", "utf-8-sig"),
        ("Our fixes\n\nvalue\tfield\twas\tdocument\tnote\n", "Anguïles, 2\ttitle\t\t./lib/a.html\tasked", "utf-16"),
        ("document, field, value,\n", 'lib/a.html, title, "Anguïles,\n2",\n,,,', "utf-8"),
    ],
)
def test_the_file_is_read_as_spreadsheets_save_it(header, row, encoding):
    assert catalogue(row, header=header, encoding=encoding)[0]["title"] == "Anguïles, 2"


@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.text(st.sampled_from('aé,;"\t\n |'), max_size=12))
def test_any_quoted_text_is_the_title(text):
    row = 'lib/a.html,title,,"{}"'.format(text.replace('"', '""'))
    assert catalogue(row, source="lib/a.html")[0]["title"] == (" ".join(text.split()) or None)


@pytest.mark.parametrize(
    ("row", "cure"),
    [
        ("lib/a.html,author,,Ann Lind", "did you mean creators"),
        ("lib/a.html,title,,Eels, again", "quote a value"),
        ("lib/a.html,title,Eels", "3 cells"),
        ("lib/a.html,date,,01/02/2024", "YYYY-MM-DD"),
        ("lib/a.html,pages,,09-Mar", "format the column as text"),
        ("lib/a.html,type,,leaflet", "article-journal"),
        ("lib/b.html,title,,Another", "line 2 gives another title"),
        (",title,,Eels", "give the"),
        ('lib/a.html,title,,"Eels', "no CSV"),
    ],
)
def test_a_wrong_row_is_refused_at_its_line(row, cure):
    with pytest.raises(ValueError, match=f"fixes.csv:3: .*{cure}"):
        catalogue("lib/b.html,title,,Eels", row)


def test_a_row_that_matches_nothing_is_warned_of_at_every_harvest():
    rows = ("lib/a.html,title,,Eels", "lib/gone.html,title,,Eels", ",creators,Nobody,Somebody")
    expected = [("unmatched-correction", 3), ("unmatched-correction", 4)]
    assert [(problem.code, problem.line) for problem in catalogue(*rows).problems] == expected
    problems = []
    assert harvested(*rows).harvest(jobs=1, on_problem=problems.append).unchanged == 3
    assert [(problem.code, problem.line) for problem in problems] == expected


def test_an_edit_changes_only_the_works_that_it_touches():
    collection = harvested("lib/c.html,title,,Sluices", "lib/a.html,title,,Eels")

    def changed_by(*rows):
        write(*rows)
        return collection.harvest(jobs=1).changed

    assert [hit["line"] for hit in collection.search("Eels")] == [3]
    assert changed_by("lib/a.html,title,,Eels") == 1
    assert [work["title"] for work in collection.catalogue()] == ["Eels", "Draftb", "Draftc"]
    assert [(hit["path"][-9:], hit["line"]) for hit in collection.search("Eels")] == [("fixes.csv", 2)]
    assert changed_by("lib/a.html,title,,Eels", ",creators,M. Holt,Ana Ruiz") == 2
    assert changed_by("lib/a.html,title,,Eels", ",creators,M. Holt,Ana Ruiz", ",creators,Ana Ruiz,Anna Ruiz") == 1
    assert changed_by("lib/a.html,title,,Eels") == 3
    assert collection.harvest(jobs=1, corrections="").changed == 1
    assert not collection.search("Eels")


def test_a_record_is_named_by_its_iri_and_the_others_in_its_file_stay(library):
    records = "".join(map(MARC.format, (1, 2, 3)))
    (library / "m.xml").write_text(f'<collection xmlns="http://www.loc.gov/MARC21/slim">{records}</collection>')
    collection = harvested()
    write(f"{collection.catalogue()[-2]['iri']},title,,Eels", "lib/m.xml,title,,All")
    summary = collection.harvest(jobs=1, on_problem=lambda _: None)
    assert (summary.changed, summary.unchanged, summary.removed) == (1, 5, 0)
    assert [work["title"] for work in collection.catalogue()[-3:]] == ["Book 1", "Eels", "Book 3"]


@pytest.mark.parametrize("damage", [None, "", HEADER + "lib/a.html,tilte,,Eels\n"])
def test_a_file_that_is_gone_or_broken_undoes_nothing(library, damage):
    collection = harvested("lib/a.html,title,,Eels")
    path = library.parent / "fixes.csv"
    path.unlink() if damage is None else path.write_text(damage)
    (library / "a.html").write_text(PAGE.format(title="Other", author="M. Holt"))
    problems = []
    assert collection.harvest(jobs=1, on_problem=problems.append).failed
    assert "fixes.csv" in problems[0].message
    assert collection.catalogue()[0]["title"] == "Eels"


def test_a_new_source_gets_the_collections_file(library):
    collection = harvested(",creators,M. Holt,Mira Holt")
    (library.parent / "d.html").write_text(PAGE.format(title="Later", author="M. Holt"))
    collection.harvest("d.html", full=True, jobs=1)
    assert "M. Holt" not in json.dumps(collection.catalogue())


def test_check_does_not_take_every_row_for_unmatched():
    problems = dml_rdf.check("lib", corrections=write("lib/a.html,title,,Eels"), jobs=1)
    assert "unmatched-correction" not in [problem.code for problem in problems]
