"""A record can be cited: its type, journal, names and key reach every format, with or without a collection."""

import json
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BASE, dml, read, write

import dml_rdf
from dml_rdf.record.names import name_parts, several_names

BIBO = 'xmlns:bibo="http://purl.org/ontology/bibo/"'
ROSA = """<item rel="dct:creator"><span typeof="foaf:Person"><span property="foaf:name">Rosa García Oller Jr.</span>
    <span property="foaf:familyName">García Oller</span><span property="foaf:givenName">Rosa</span>
    <span property="dct:identifier">https://orcid.org/0000-0002-1825-0097</span></span></item>"""
WATCH = """<item rel="dct:creator"><span typeof="foaf:Organization">
    <span property="foaf:name">Harbour Watch &amp; River Friends</span></span></item>"""
CITED = {"dct:date": "2016", "dct:isPartOf": "Tidal Studies", "bibo:volume": "12", "bibo:issue": "3"}
CITED |= {"bibo:pages": "45-67", "dct:publisher": "Quay Press"}


def work(title="The Eels of the Ebro", markup=ROSA + WATCH, type="article-journal", **properties):
    properties = CITED | {"dct:type": type} | {f"dct:{name}": text for name, text in properties.items()}
    items = "".join(f'<item property="{name}">{text}</item>' for name, text in properties.items())
    return dml(f"<title>{title}</title><metadata><list>{markup}{items}</list></metadata>", BIBO)


def catalogued(folder, files, **filters):
    write(folder, files)
    return dml_rdf.catalogue(*(folder / name for name in files), jobs=1, **filters)


def items(works, folder):
    works.write(path := folder / "works.csl.json")
    return json.loads(path.read_bytes())


@pytest.mark.skipif(not shutil.which("pandoc"), reason="pandoc is not installed")
@pytest.mark.parametrize("name", ["works.bib", "works.csl.json"])
def test_pandoc_formats_a_complete_citation(tmp_path, name):
    catalogued(tmp_path, {"a.dml": work(identifier="doi:10.1000/Eel")}).write(tmp_path / name)
    command = ["pandoc", "--citeproc", "--bibliography", name, "--to", "plain", "--wrap", "none"]
    done = subprocess.run(command, input=b"---\nnocite: '@*'\n---\n", cwd=tmp_path, capture_output=True, check=True)
    assert done.stdout.decode().strip() == (
        "García Oller, Rosa, Jr., and Harbour Watch & River Friends. 2016. “The Eels of the Ebro.” "
        "Tidal Studies 12 (3): 45–67. https://doi.org/10.1000/Eel."
    )


@pytest.mark.parametrize(
    ("written", "type", "entry", "lines"),
    [
        ("Journal Article", "article-journal", "article", ["journal = {Tidal Studies}", "pages = {45--67}"]),
        ("book-chapter", "chapter", "incollection", ["booktitle = {Tidal Studies}"]),
        ("ConferencePaper", "paper-conference", "inproceedings", ["booktitle = {Tidal Studies}"]),
        ("info:eu-repo/semantics/doctoralThesis", "thesis", "phdthesis", ["school = {Quay Press}"]),
        ("report", "report", "techreport", ["institution = {Quay Press}", "number = {3}"]),
        ("book", "book", "book", ["series = {Tidal Studies}"]),
        ("http://purl.org/dc/dcmitype/Dataset", "dataset", "misc", ["howpublished = {Tidal Studies}"]),
    ],
)
def test_each_type_has_its_entry(tmp_path, written, type, entry, lines):
    works = catalogued(tmp_path, {"a.dml": work(type=written)})
    assert works[0]["type"] == items(works, tmp_path)[0]["type"] == type
    works.write(tmp_path / "works.bib")
    text = (tmp_path / "works.bib").read_text("utf-8")
    assert text.startswith(f"@{entry}{{")
    assert [line for line in lines if line not in text] == []


def test_a_collection_keeps_the_parts_of_names_and_filters_by_type(tmp_path):
    direct = catalogued(tmp_path / "in", {"a.dml": work(), "b.dml": work(type="thesis")}, type="Thesis")
    with dml_rdf.Collection(tmp_path / "db") as collection:
        collection.harvest(tmp_path / "in", full=True, jobs=1)
        stored = collection.catalogue(type="thesis")
        with pytest.raises(ValueError, match="article-journal"):
            collection.catalogue(type="paper")
    assert [record["type"] for record in stored] == ["thesis"]
    assert stored == direct
    for works in (stored, direct):
        assert items(works, tmp_path)[0]["author"] == [
            {"family": "García Oller", "given": "Rosa", "suffix": "Jr."},
            {"literal": "Harbour Watch & River Friends"},
        ]


def test_a_key_depends_on_its_work_alone(tmp_path):
    files = {"a.dml": work(), "b.dml": work("The Eels of the Tagus"), "c.dml": work(identifier="10.1000/c")}
    files["d.dml"] = work("L'eels")
    together = [item["id"] for item in items(catalogued(tmp_path, files), tmp_path)]
    alone = [items(catalogued(tmp_path, {"moved.dml": text}), tmp_path)[0]["id"] for text in files.values()]
    assert together == alone
    assert len({key for key in together if re.fullmatch("garciaoller2016eels-[0-9a-f]{6}", key)}) == 4


@pytest.mark.parametrize(
    ("written", "names"),
    [
        ("Ilse Varnholt & Tom Quarrie", ["Ilse Varnholt", "Tom Quarrie"]),
        ("Varnholt, I. & Quarrie, T.", ["Varnholt, I.", "Quarrie, T."]),
        ("Ada Byron, Ben Ode & Cy Doe", ["Ada Byron", "Ben Ode", "Cy Doe"]),
        ("Varnholt, Ilse; Quay Press;", ["Varnholt, Ilse", "Quay Press"]),
        ("National Oceanic & Atmospheric Administration", ["National Oceanic & Atmospheric Administration"]),
        ("Johnson & Johnson", ["Johnson & Johnson"]),
        ("Texas Parks & Wildlife Department", ["Texas Parks & Wildlife Department"]),
        ("Eel Trust (Leeds; York)", ["Eel Trust (Leeds; York)"]),
    ],
)
def test_one_value_may_name_several_creators(written, names):
    written = written.replace("&", "&amp;")
    report = f'<report xmlns="http://cesnet.cz/ns/techrep/base/2.0"><title>T</title><author>{written}</author></report>'
    for markup in (work(markup="", creator=written), report):
        assert read(markup, enrich=True).record["creators"] == names


@given(st.text("Aab ,;&()."))
def test_splitting_names_loses_no_letter(text):
    assert re.findall(r"\w", "".join(several_names(text))) == re.findall(r"\w", text)


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("Varnholt IM", {"family": "Varnholt", "given": "I. M."}),
        ("van der Berg J.-P.", {"family": "van der Berg", "given": "J. P."}),
        ("Smith MD", {"family": "Smith", "given": "M. D."}),
        ("Abel Torrance III", {"family": "Torrance", "given": "Abel", "suffix": "III"}),
        ("Torrance, Abel M.", {"family": "Torrance", "given": "Abel M."}),
    ],
)
def test_initials_after_a_surname_are_no_family_name(name, parts):
    assert name_parts(name) == parts


def test_a_doi_and_an_orcid_become_iris_that_join():
    result = read(work(identifier="DOI: 10.1000/Eel"), enrich=True)
    same = {(s, o) for s, p, o in (map(str, triple) for triple in result.graph) if p.endswith("owl#sameAs")}
    assert {o for _, o in same} == {"https://doi.org/10.1000/eel", "https://orcid.org/0000-0002-1825-0097"}
    assert (BASE, "https://doi.org/10.1000/eel") in same
    assert result.record["identifiers"] == ["https://doi.org/10.1000/Eel"]


@pytest.mark.parametrize(
    ("written", "given"),
    [
        ("Holt, Mira, 1901-1980, author.", "Mira"),
        ("Holt, Mira (1950-....). Auteur du texte", "Mira"),
        ("Holt, Mira, b. 1950", "Mira"),
        ("Holt, Mira, approximately 1500-1560.", "Mira"),
        ("Holt, M. J. (Mira Jane), 1950-", "M. J."),
        ("Holt, Mira.", "Mira"),
        ("Holt AB", "A. B."),
    ],
)
def test_what_a_catalogue_adds_to_a_name_is_not_cited(written, given):
    assert name_parts(written) == {"family": "Holt", "given": given}


@pytest.mark.parametrize(
    "name", ["Siemens AG", "World Eel Forum", "Royal Philips NV", "Blue Heron 2020-2024 Programme"]
)
def test_a_name_that_may_be_a_firm_is_cited_as_written(name):
    assert name_parts(name) == {"literal": name}


def test_a_list_of_inverted_names_is_split():
    assert several_names("Holt, M., van Ode, B. C., & Doe, C.") == ["Holt, M.", "van Ode, B. C.", "Doe, C."]
    assert several_names("Holt, M., Jr.") == ["Holt, M., Jr."]
