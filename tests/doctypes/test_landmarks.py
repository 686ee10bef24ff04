"""The paragraphs and ids that DML and Techrep2 note for a caller that asks."""

from support import BASE, XINCLUDE, dml, write

from dml_rdf.extraction.pipeline import read_document
from dml_rdf.model.document import Landmarks
from dml_rdf.model.options import Options
from dml_rdf.sources.files.local import file_document


def paragraphs_and_ids(path):
    """For each text, by fragment: its paragraphs, each with its file's name and its line."""
    statements, landmarks = [], Landmarks()
    read_document(file_document(str(path), BASE, None), Options(text=True), statements.extend, landmarks=landmarks)
    texts = {subject: value[0] for subject, predicate, value, *_ in statements if predicate.endswith("/text")}
    found = {}
    for subject, blocks in landmarks.blocks.items():
        ends = [offset - 1 for offset, *_ in blocks[1:]] + [None]
        found[subject.removeprefix(BASE)] = [
            (texts[subject][offset:end], source[-5:], line)
            for (offset, source, line), end in zip(blocks, ends, strict=True)
        ]
    assert len(found) == len(texts)
    return found, landmarks.ids


def test_each_dml_paragraph_has_its_offset_file_and_line(tmp_path):
    book = dml(
        """<title>Book</title>
        <section xml:id="s"><title>One</title>
          <p>A <em>long</em>  <metadata><p>hidden</p></metadata>
            one.</p><p>Two.</p><p> </p><p status="deleted" xml:id="gone">Gone.</p>
          <list><item>Before
            <p xml:id="p">inside</p>after</item></list>
          <xi:include href="b.dml"/>
        </section>""",
        'xml:id="book"',
    )
    path = write(tmp_path, {"a.dml": book, "b.dml": "\n" + dml("Included.", root="p")})
    section = [("One", 2), ("A long one.", 3), ("Two.", 4), ("Before", 5), ("inside", 6), ("after", 5)]
    assert paragraphs_and_ids(path) == (
        {
            "": [("Book", "a.dml", 1)],
            "#s": [*((text, "a.dml", line) for text, line in section), ("Included.", "b.dml", 2)],
        },
        {"book", "s", "p"},
    )


def test_a_techrep_heading_is_the_first_paragraph_of_its_section(tmp_path):
    report = f"""<report xmlns="http://cesnet.cz/ns/techrep/base/2.0" {XINCLUDE}><title>T</title><body>
        <p>Opening.</p>
        <h1 xml:id="a">A</h1>
        <p>First<footnote>note</footnote>.</p>
        <h2 xml:id="b">B</h2><p>Second.</p></body></report>"""
    assert paragraphs_and_ids(write(tmp_path, {"r.ctr": report})) == (
        {
            "": [("Opening.", "r.ctr", 2)],
            "#a": [("A", "r.ctr", 3), ("First note .", "r.ctr", 4)],
            "#b": [("B", "r.ctr", 5), ("Second.", "r.ctr", 5)],
        },
        {"a", "b"},
    )
