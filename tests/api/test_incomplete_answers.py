"""An answer that is cut, or poorer than the documents, says so."""

import pytest
from support import dml, run, titled, write

import dml_rdf


@pytest.fixture
def library(tmp_path):
    sections = "<section><p>A tide.</p></section>" * 30
    write(tmp_path, {"full/a.dml": titled("A", sections), "plain/b.dml": dml("<p>A ferry.</p>")})
    with dml_rdf.Collection(tmp_path / "stored") as collection:
        collection.harvest(tmp_path / "full", full=True, jobs=1)
        yield collection


def test_hits_say_how_many_there_are(library):
    hits = library.search("tide")
    assert len(hits) == 20 and "best 20 of 30 hits; limit= gives more" in repr(hits)
    assert "of 30 hits" in hits._repr_html_() and "best" not in repr(library.search("tide", limit=None))


def test_a_source_that_was_not_read_in_full_is_named(library, tmp_path):
    def answers():
        return [library.catalogue(), library.catalogue().completeness(), library.counts(), library.links()]

    assert not any("note" in repr(answer) for answer in answers())
    library.harvest(tmp_path / "plain", jobs=1)
    assert all("plain was harvested without enrich=True" in repr(answer) for answer in answers())
    assert "plain has no text" in repr(library.search("tide"))
    with pytest.warns(UserWarning, match="plain has no text"):
        assert library.search("ferry") == []
    with pytest.warns(UserWarning, match="full=True"):
        library.links().draw()
    for command in (["catalogue"], ["links", "--broken"]):
        assert "plain was harvested without --enrich" in run(*command, "-c", library.path).stderr


def test_a_filter_that_nothing_passes_points_to_the_counts(library):
    assert "counts() lists" in repr(library.catalogue(kind="htm"))


def test_a_folder_without_documents_does_not_pass_for_a_correct_one(tmp_path):
    write(tmp_path, {"a.png": "PNG"})
    with dml_rdf.Collection() as collection:
        collection.harvest(tmp_path, full=True)
        for problems in (collection.problems(), dml_rdf.check(tmp_path)):
            assert problems == [] and repr(problems).startswith("No document was read")
        with pytest.warns(UserWarning, match="has no documents"):
            collection.search("tide")
