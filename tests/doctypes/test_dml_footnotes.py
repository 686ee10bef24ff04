"""The text of a DML footnote goes with the deleted text that refers to it."""

import pytest
from support import dml, read

DELETED = '<p status="deleted">Old<span href="#a"/></p>'
KEPT = '<p>New<span href="#a"/></p>'
NOTES = (
    '<note role="footnote" xml:id="a"><p>First<span href="#b"/></p></note>'
    '<note role="footnote" xml:id="b"><p>Second</p></note>'
)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (DELETED + NOTES, ""),
        ('<p><span status="deleted" href="#a"/></p>' + NOTES, ""),
        (NOTES, "First Second"),
        (KEPT + DELETED + NOTES, "First New Second"),
        (DELETED + NOTES + KEPT, "First New Second"),
    ],
)
def test_a_footnote_is_left_out_if_only_deleted_text_refers_to_it(body, words):
    graph = read(dml(f"<title>A</title>{body}"), text=True).graph
    (text,) = [value for _, predicate, value in graph if predicate.endswith("schema.org/text")]
    assert sorted(text.split()) == ["A", *words.split()]
