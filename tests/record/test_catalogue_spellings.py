"""Different spellings of one language or one address."""

import pytest
from support import write

import dml_rdf


@pytest.mark.parametrize("wanted", ["de", "deu", "GER"])
def test_a_language_is_found_by_any_of_its_codes(tmp_path, wanted):
    write(
        tmp_path,
        {f"{tag}.html": f'<meta name="DC.language" content="{tag}">' for tag in ("de-AT", "deu", "ger", "del")},
    )
    assert sorted(record["language"] for record in dml_rdf.catalogue(tmp_path, language=wanted)) == [
        "de-AT",
        "deu",
        "ger",
    ]


@pytest.mark.parametrize(
    ("base", "query", "count"),
    [(None, "x=1", 1), ("https://example.org/", "utm_source=a&amp;fbclid=b", 1), ("https://example.org/", "page=2", 0)],
)
def test_a_query_that_names_no_other_document_is_ignored(tmp_path, base, query, count):
    write(tmp_path / "site", {"a.html": f'<a href="b.html?{query}">B</a>', "b.html": "<title>B</title>"})
    with dml_rdf.Collection(tmp_path / "c") as collection:
        collection.harvest(tmp_path / "site", enrich=True, base_folder=base, jobs=1)
        assert len(collection.links()) == count
