"""One set of rules cleans a value, whichever type of document it comes from."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BASE, read

from dml_rdf.doctypes.describer import SECTION, Describer
from dml_rdf.model.document import Landmarks
from dml_rdf.model.limits import Budget
from dml_rdf.model.problems import Reporter
from dml_rdf.model.terms import BlankNodes
from dml_rdf.rdfa.output import Output
from dml_rdf.record.identifiers import bare_doi, doi_address
from dml_rdf.record.names import name_parts
from dml_rdf.record.statements import Value
from dml_rdf.record.work import Work

ORCID = "https://orcid.org/0000-0002-1825-009X"


def as_page(doi, orcid):
    metas = {"citation_doi": doi, "citation_author": "Ada Byron", "citation_author_orcid": orcid}
    return read("".join(f'<meta name="{k}" content="{v}">' for k, v in metas.items()), host="html", enrich=True)


def as_jats(doi, orcid):
    markup = f"""<article><front><article-meta><article-id pub-id-type="doi">{doi}</article-id><contrib-group><contrib>
        <contrib-id contrib-id-type="orcid">{orcid}</contrib-id><string-name>Ada Byron</string-name>
        </contrib></contrib-group></article-meta></front></article>"""
    return read(markup, enrich=True)


@pytest.mark.parametrize("document", [as_page, as_jats])
@pytest.mark.parametrize(
    ("doi", "orcid"),
    [
        ("DOI 10.1000/x", "orcid.org/0000-0002-1825-009X"),
        ("doi: 10.1000/x", "000000021825009x"),
        ("www.doi.org/10.1000/%78", "http://orcid.org/0000-0002-1825-009X/"),
        ("doi:https://dx.doi.org/10.1000/x", "ORCID: 0000-0002-1825-009X"),
    ],
)
def test_every_type_spells_a_doi_and_an_orcid_alike(document, doi, orcid):
    identifiers = document(doi, orcid).query("SELECT ?x { ?thing dct:identifier ?x }")
    assert sorted(str(row[0]) for row in identifiers) == ["https://doi.org/10.1000/x", ORCID]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1))
def test_a_doi_survives_being_made_an_address(suffix):
    assert bare_doi(doi_address("10.1000/" + suffix)) == "10.1000/" + suffix


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("Lovelace, Ada", {"family": "Lovelace", "given": "Ada"}),
        ("Jan ten Brink", {"family": "ten Brink", "given": "Jan"}),
        ("Mensah, Kofi (1901-1980)", {"family": "Mensah", "given": "Kofi"}),
        ("Martin Luther King, Jr.", {"family": "King", "given": "Martin Luther", "suffix": "Jr."}),
        ("World Health Organization", {"literal": "World Health Organization"}),
        ("Plato", {"literal": "Plato"}),
    ],
)
def test_only_a_person_has_a_name_in_parts(name, parts):
    assert name_parts(name) == parts


def test_a_reader_with_no_markup_gets_a_record_parts_and_paragraphs():
    statements = []
    out = Output(statements.extend, Reporter(), Budget(10**6), BlankNodes(BASE), "a.pdf")
    out.landmarks = Landmarks()
    describer = Describer(out, BASE)
    describer.begin()
    found = {"title": [" Eels\n"], "creators": ["Ben Ode", "Ada Byron", "ben ode"], "date": ["14 June 2022"]}
    for name, texts in found.items():
        describer.field(name, [Value(text, "a.pdf", 1) for text in texts])
    describer.mark_guessed("date", ("a.pdf", 1))
    describer.open_part(BASE + "#1", SECTION, ("a.pdf", 2))
    describer.paragraph("They\nswim.", ("a.pdf", 2))
    describer.paragraph("Far.", ("a.pdf", 3))
    describer.close_part("en")
    describer.close_part()
    out.flush()
    record = Work(statements, BASE).record(BASE, "a.pdf", "pdf")
    assert [record[name] for name in (*found, "guessed")] == ["Eels", ["Ben Ode", "Ada Byron"], "2022-06-14", ["date"]]
    assert statements[-1] == (BASE + "#1", "http://schema.org/text", ("They swim. Far.", "en", ""), "a.pdf", 2)
    assert out.landmarks.blocks == {BASE + "#1": [(0, "a.pdf", 2), (11, "a.pdf", 3)]}
