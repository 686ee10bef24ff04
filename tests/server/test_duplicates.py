"""Works that seem to be one, and names that seem to be one creator's."""

from urllib.request import urlopen

import lxml.html
from test_serve import serving

import dml_rdf

WORKS = [
    ("Eels", "Eric Raymond", "2016", "doi:10.1000/A"),
    ("Tides", "Emma Raymond", "2016", "ISBN 0-14-143951-3"),
    ("On eels", "Ann Lind", "2017", "https://doi.org/10.1000/a"),
    ("Tides, again", "Ann Lind", "2018", "urn:isbn:9780141439518"),
    ("EELS.", "Raymond, Eric Steven", "2016-05-01", "none"),
    ("Eels", "Eric Raymond", "2019", "none"),
    ("Eels", "Bo Lind", "2016", "none"),
]


def harvested(folder):
    (folder / "lib").mkdir()
    for number, work in enumerate(WORKS):
        metas = zip(("title", "creator", "date", "identifier"), work, strict=True)
        markup = "".join(f'<meta property="dc:{name}" content="{value}">' for name, value in metas)
        (folder / f"lib/{number}.html").write_text(markup)
    collection = dml_rdf.Collection(folder / "db")
    collection.harvest(folder / "lib", full=True, jobs=1)
    return collection


def test_duplicates_stand_side_by_side(tmp_path):
    collection = harvested(tmp_path)
    found = dml_rdf.catalogue(tmp_path / "lib", duplicates=True, jobs=1)
    assert [(work["group"], work["title"], work["shares"]) for work in found] == [
        (1, "Eels", ["DOI", "title, creator and year"]),
        (1, "On eels", ["DOI"]),
        (1, "EELS.", ["title, creator and year"]),
        (2, "Tides", ["ISBN"]),
        (2, "Tides, again", ["ISBN"]),
    ]
    assert collection.catalogue(duplicates=True) == found
    assert "shares" in repr(found)


def test_the_curation_page_shows_duplicates_and_spellings(tmp_path):
    with serving(harvested(tmp_path).path) as server, urlopen(server.url + "curation") as answer:
        page = lxml.html.parse(answer)
    groups = [body.xpath("tr/td/a/text()") for body in page.xpath("//*[@id='duplicates']//tbody")]
    assert groups == [["Eels", "On eels", "EELS."], ["Tides", "Tides, again"]]
    assert page.xpath("//*[@id='spellings']//li/a/text()") == ["Eric Raymond", "Raymond, Eric Steven"]
