"""PDF: the record from the layout and from what the page bears out, the text, citations, and files that are bad."""

import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pdfs import lines, pdf, text
from support import BASE, codes, read, run, write

import dml_rdf
from dml_rdf.model import limits

PROSE = "the eels of this river swim far out to sea in autumn, and\nnone of them was ever seen to come back to it."
HEAD = [text("Where the Eels Go", 700, 20), text("Mira Holt and Jan van der Berg", 670, 12), text("Tide College", 655)]
PAPER = [*HEAD, text("Abstract", 620, 11), lines(PROSE, 605), text("1 Introduction", 560, 12), lines(PROSE, 540)]
NAMES = ["Mira Holt", "Jan van der Berg"]
# Each of these forms draws the next twice, so the page never ends.
ENDLESS = pdf(["/X0 Do"], forms=[f"/X{n + 1} Do /X{n + 1} Do" for n in range(40)])


def xmp(properties, about='rdf:about=""'):
    return f"""<?xpacket begin=""?><x:xmpmeta xmlns:x="adobe:ns:meta/">
        <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dc="http://purl.org/dc/elements/1.1/"
        xmlns:prism="http://prismstandard.org/namespaces/basic/2.0/">
        <rdf:Description {about}>{properties}</rdf:Description></rdf:RDF></x:xmpmeta>"""


def record(*pages, **parts):
    return read(pdf(*pages, **parts), full=True).record


def stated(result, name):
    """The objects of the property with this local name, each with its page."""
    return [(str(one.object), one.line) for one in result.statements if one.predicate.endswith("/" + name)]


def text_of(*pages, **parts):
    return " ".join(value for value, _ in stated(read(pdf(*pages, **parts), full=True), "text"))


def test_the_layout_gives_the_record_and_junk_metadata_does_not():
    info = {"Title": "Microsoft Word - draft3.doc", "Author": "jsmith", "CreationDate": "D:20200101"}
    junk = xmp("<dc:creator>jsmith</dc:creator><dc:date>2020-01-01T10:00:00Z</dc:date>")
    found = record([*PAPER, text("DOI: 10.5555/Eels.1", 60, 8)], info=info, xmp=junk)
    assert (found["kind"], found["title"], found["creators"], found["date"]) == (
        "pdf",
        "Where the Eels Go",
        NAMES,
        None,
    )
    assert (found["identifiers"], found["description"]) == (
        ["https://doi.org/10.5555/Eels.1"],
        PROSE.replace("\n", " "),
    )
    assert found["guessed"] == ["title", "creators", "description", "identifiers"]


def test_a_collection_has_the_same_record_though_it_holds_the_xmp(tmp_path):
    junk = xmp("<dc:date>2020-01-01T10:00:00Z</dc:date><dc:type>x</dc:type>")
    write(tmp_path, {"a.pdf": pdf(PAPER, xmp=junk)})
    with dml_rdf.Collection() as collection:
        collection.harvest(tmp_path, full=True, jobs=1)
        assert list(collection.catalogue()) == list(dml_rdf.catalogue(tmp_path))


def test_metadata_that_the_page_bears_out_is_no_guess():
    packet = xmp(
        """<dc:title><rdf:Alt><rdf:li xml:lang="x-default">Where the eels go</rdf:li></rdf:Alt></dc:title>
        <dc:creator><rdf:Seq><rdf:li>Mira Holt</rdf:li><rdf:li>Jan van der Berg</rdf:li></rdf:Seq></dc:creator>
        <prism:publicationName>Fish</prism:publicationName><prism:volume>7</prism:volume>
        <prism:coverDate>2019-05-01</prism:coverDate><prism:doi>10.5555/eels</prism:doi>
        <prism:startingPage>3</prism:startingPage><prism:endingPage>9</prism:endingPage>"""
    )
    found = read(pdf(PAPER, xmp=packet), enrich=True).record
    fields = [found[name] for name in ("title", "creators", "date", "container", "volume", "pages", "type", "guessed")]
    assert fields == ["Where the eels go", NAMES, "2019-05-01", "Fish", "7", "3-9", "article-journal", []]


@pytest.mark.parametrize("about", ['rdf:about=""', "about='uuid:1234'"])
def test_embedded_gives_the_statements_of_xmp(about):
    result = read(pdf(PAPER, xmp=xmp("<dc:format>x</dc:format>", about)), embedded=True)
    assert result.serialize("ntriples") == f'<{BASE}> <http://purl.org/dc/elements/1.1/format> "x" .\n'


def test_broken_xmp_costs_only_itself():
    result = read(pdf(PAPER, xmp=xmp("<dc:title>")), full=True)
    assert (codes(result.problems), result.record["title"]) == (["invalid-embedded"], "Where the Eels Go")


@pytest.mark.parametrize(
    "byline",
    [
        [text("Mira Holt", 670, 12), text("Jan van der Berg", 670, 12, x=300)],
        [lines("Mira Holt\nTide College\nPort Ellen\n\nJan van der Berg\nSurvey Labs", 670, 12)],
        [lines("By Mira Holt*, Member, IEEE, and Jan\nvan der Berg", 670, 12)],
        [lines("Mira Holt, Tide College; Jan van der Berg jan@example.org", 670, 12)],
        [text("Some Field Notes", 675, 14), text("Mira Holt and Jan van der Berg", 655, 12)],
        [lines("Mira Holt1, Jan van der Berg2\nUC Northgate", 670, 12), lines("Edited by\nAda Byron", 600, 12)],
    ],
)
def test_names_are_told_from_what_stands_around_them(byline):
    assert record([HEAD[0], *byline])["creators"] == NAMES


@pytest.mark.parametrize(
    ("shown", "date"),
    [
        ("Received 2 May 2018\nPublished\n4 June 2019", "2019-06-04"),
        ("March 1996", "1996-03"),
        ("Fish Letters 12 (2004) 1-9\n© 2003 Tide Press", "2004"),
        ("arXiv:1106.2578v1 [q-bio.PE] 14 Jun 2011", "2011-06-14"),
        ("Downloaded on 3 May 2021", None),
        ("we first saw them at the weir in the spring of May 1985 and later", None),
    ],
)
def test_the_date_comes_from_a_line_that_dates_the_work(shown, date):
    assert record([*PAPER, lines(shown, 100, 8)])["date"] == date


def test_a_journals_name_is_no_title():
    banner = [text("Coastal Fish Biology", 750, 22), text("Coastal Fish Biology 12 (2004) 1-9", 775, 8)]
    assert record([*banner, *PAPER])["title"] == "Where the Eels Go"


def test_a_cover_sheet_is_stepped_over():
    cover = [text("Northgate Open Archive Online", 700, 24), lines("To cite this work:\nHolt, M. Eels.", 600)]
    result = read(pdf(cover, PAPER, links=[(1, "https://doi.org/10.5555/advert")]), full=True)
    assert (stated(result, "title"), stated(result, "cites")) == ([("Where the Eels Go", 2)], [])


def test_a_turned_page_is_read_as_it_is_shown():
    assert record(["0 1 -1 0 792 0 cm", *PAPER], page_entries="/Rotate 90/MediaBox[0 0 792 612]")["creators"] == NAMES


def test_ligatures_accents_and_broken_words_are_mended():
    accent = "BT /F 10 Tf 72 500 Td [(G) -100 (¨) 433 (unter)] TJ ET"
    words = lines("A \x01ne sea-wall and an estu-\nary, a sea-\nwall and Anglo-\nSaxon weirs.", 700)
    assert text_of([words, accent]) == "A fine sea-wall and an estuary, a sea-wall and Anglo-Saxon weirs. Günter"


def test_columns_are_read_in_order_however_they_are_drawn():
    right, left = lines("four\nfive\nsix", 700, x=320), lines("one\ntwo\nthree", 700)
    foot = text("and a foot that is as wide as both of the columns that stand above it on the page", 90)
    assert text_of([foot, right, left]).startswith("one two three four five six and a foot")


def test_running_heads_are_left_out_and_a_word_may_span_pages():
    bodies = ["Eels swim to the estu-", "ary in autumn.", "None returns."]
    pages = [[text("Fish, vol. 7", 760), text(body, 700), text(str(n), 40)] for n, body in enumerate(bodies, 9)]
    assert text_of(*pages) == "Eels swim to the estuary in autumn. None returns."


def test_the_outline_gives_sections_and_each_hit_has_its_page(tmp_path):
    second = [text("Elvers climb.", 700), text("2 Weirs", 650, 12), text("Weirs stop them.", 630)]
    outline = [("Introduction", 1, 575, []), ("Weirs", 2, 665, [("Ladders", 3, 792, [])])]
    write(tmp_path, {"a.pdf": pdf(PAPER, second, [text("Brushes help.", 700)], outline=outline)})
    result = dml_rdf.extract(tmp_path / "a.pdf", full=True)
    assert stated(result, "title")[1:] == [("Introduction", 1), ("Weirs", 2), ("Ladders", 3)]
    parents = [one.subject.partition("#")[2] for one in result.statements if one.predicate.endswith("hasPart")]
    assert parents == ["", "", "page=2&section=2"]
    with dml_rdf.Collection() as collection:
        collection.harvest(tmp_path, full=True, jobs=1)
        hits = [collection.search(word)[0] for word in ("elvers", "brushes")]
    assert [(hit["section_title"], hit["line"]) for hit in hits] == [("Introduction", 2), ("Ladders", 3)]


def test_dois_in_references_and_links_are_cited_and_join_the_works_that_have_them(tmp_path):
    own = text("doi:10.5555/own", 40, 8)
    references = (
        "References\n1. Weirs (doi:10.5555/Weirs).\n2. https://doi.org/10.5555/\ns0(96)1.\n3. 10.5555/j.fish.\n2004.01."
    )
    links = [(2, "https://doi.org/10.5555/linked"), (2, "https://doi.org/10.5555/own.g001"), (2, "javascript:go()")]
    files = {"a.pdf": pdf([*PAPER, own], [lines(references, 700), own], links=links)}
    cited = stated(dml_rdf.extract(write(tmp_path, files), full=True), "cites")
    assert cited == [(f"https://doi.org/10.5555/{end}", 2) for end in ("linked", "weirs", "s0(96)1", "j.fish.2004.01")]
    write(tmp_path, {"b.pdf": pdf([text("All about Weirs", 700, 20), text("DOI 10.5555/WEIRS", 60)])})
    with dml_rdf.Collection() as collection:
        collection.harvest(tmp_path, full=True, jobs=1)
        assert [(link["source"][-5:], link["target"][-5:]) for link in collection.links()] == [("a.pdf", "b.pdf")]


@pytest.mark.parametrize("page", ["0 0 99 99 re f", lines("Wkh hhov ri wklv vwuhdp vzlp idu dqg zlgh\n" * 5, 700)])
def test_a_scan_or_a_garbled_page_gives_what_is_known_and_names_ocr(page):
    result = read(pdf([page], info={"Title": "Where the Eels Go", "Author": "scanner3"}), full=True)
    assert (codes(result.problems), "OCR" in result.problems[0].message) == (["no-text-layer"], True)
    assert (result.record["title"], result.record["creators"], stated(result, "text")) == ("Where the Eels Go", [], [])


LOCK = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O({'o' * 32})/U({'u' * 32})>>/ID[(a)(a)]"


@pytest.mark.parametrize(
    ("data", "code", "words"),
    [
        (pdf(PAPER, trailer=LOCK), "encrypted-pdf", "password"),
        (pdf(PAPER)[:300], "damaged-pdf", "cut short"),
        (b"<html>Please log in", "damaged-pdf", "no PDF"),
        (b"", "damaged-pdf", "no PDF"),
        (pdf(*[[]] * 10_001), "limit-exceeded", "10,000 pages"),
    ],
    ids=["encrypted", "cut", "page", "empty", "long"],
)
def test_a_bad_file_is_a_clear_error_that_spares_the_others(tmp_path, data, code, words):
    write(tmp_path, {"a.pdf": data, "b.pdf": pdf(PAPER)})
    found = dml_rdf.catalogue(tmp_path, jobs=1)
    assert (len(found), codes(found.problems), words in found.problems[0].message) == (1, [code], True)


def test_a_hang_costs_that_file_alone(tmp_path, monkeypatch):
    write(tmp_path, {"a.pdf": ENDLESS})
    with monkeypatch.context() as patched, pytest.raises(dml_rdf.DocumentError, match="time limit"):
        patched.setattr(limits, "PDF_SECONDS", 1)
        dml_rdf.catalogue(tmp_path, jobs=1)
    assert record(PAPER)["creators"] == NAMES


def test_check_shows_no_line_of_the_binary_file(tmp_path):
    problems = dml_rdf.check(write(tmp_path, {"a.pdf": pdf(PAPER)[:300]}))
    assert codes(problems) == ["damaged-pdf"] and "%PDF" not in problems._repr_html_()
    assert dml_rdf.check(write(tmp_path, {"b.pdf": pdf(PAPER)})) == []


def test_a_folder_is_read_under_enrich_with_its_archives_and_files_without_a_suffix(tmp_path):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("inner.pdf", pdf(PAPER))
    write(tmp_path, {"papers/a.PDF": pdf(PAPER), "papers/download": pdf(PAPER), "more.zip": packed.getvalue()})
    assert len(dml_rdf.catalogue(tmp_path / "papers", tmp_path / "more.zip", jobs=1)) == 3
    assert "PDF, which --enrich reads" in run("extract", tmp_path / "papers").stderr


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(9, 2500), st.binary(max_size=4)), min_size=1, max_size=4))
def test_any_damage_gives_a_record_or_an_error(changes):
    data = bytearray(pdf(PAPER, outline=[("Introduction", 1, 575, [])], info={"Title": "Eels"}, xmp=xmp("")))
    for place, new in changes:
        data[place : place + 2] = new
    try:
        assert read(bytes(data), full=True).record["kind"] == "pdf"
    except dml_rdf.DocumentError as error:
        assert codes(error.problems)[-1] == "damaged-pdf"


def test_two_columns_that_are_drawn_row_by_row_are_read_down():
    columns = [
        [f"the eels of the {side} swim out to the sea in month {n}" for n in range(8)] for side in ("east", "west")
    ]
    rows = [text(column[n], 600 - 12 * n, x=x) for n in range(8) for column, x in zip(columns, (72, 312), strict=True)]
    assert text_of([HEAD[0], *rows]).endswith(" ".join(columns[0] + columns[1]))


def test_a_table_is_read_across():
    cells = [(f"the eels of river {n}", 600 - 12 * n, x) for n in range(8) for x in (72, 400)]
    assert text_of([text(cell, y, x=x) for cell, y, x in cells]) == " ".join(cell for cell, _, _ in cells)


@pytest.mark.parametrize(
    ("y", "problems", "title"), [(20, ["no-text-layer"], None), (500, [], "Fetched From the Quay")]
)
def test_a_stamp_on_a_scan_is_no_text_but_a_title_on_a_picture_is(y, problems, title):
    picture = "q 612 0 0 792 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q"
    result = read(pdf([picture, text("Fetched From the Quay", y, 14)]), full=True)
    assert (codes(result.problems), result.record["title"]) == (problems, title)
