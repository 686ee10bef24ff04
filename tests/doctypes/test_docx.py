"""Word's DOCX."""

import io
import zipfile

import pytest

import dml_rdf

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
STYLES = {
    "Titel": '<w:name w:val="Title"/>',
    "berschrift1": '<w:name w:val="heading 1"/><w:pPr><w:outlineLvl w:val="0"/></w:pPr>',
    "Annex": '<w:name w:val="Annex"/><w:basedOn w:val="berschrift1"/>',
    "Secret": '<w:name w:val="Secret"/><w:basedOn w:val="Secret"/><w:rPr><w:vanish/></w:rPr>',
}


def r(text, settings=""):
    return f'<w:r><w:rPr>{settings}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def p(content, style="Normal"):
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>{content if "<" in content else r(content)}</w:p>'


def docx(body, core="", notes="", namespace=W):
    def part(root, content):
        return f'<w:{root} xmlns:w="{namespace}" xmlns:r="urn:r">{content}</w:{root}>'

    def relationship(target):
        return f'<Relationships><Relationship Id="rId1" Target="{target}"/></Relationships>'

    files = {
        "[Content_Types].xml": "<Types/>",
        "word/document.xml": part("document", f"<w:body>{body}</w:body>"),
        "word/styles.xml": part(
            "styles", "".join(f'<w:style w:styleId="{k}">{v}</w:style>' for k, v in STYLES.items())
        ),
        "word/numbering.xml": part(
            "numbering",
            '<w:abstractNum w:abstractNumId="0"><w:lvl><w:numFmt w:val="decimal"/></w:lvl></w:abstractNum>'
            '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>',
        ),
        "word/footnotes.xml": part("footnotes", notes),
        "word/comments.xml": part("comments", p("secret")),
        "word/_rels/document.xml.rels": relationship("survey.docx"),
        "word/_rels/footnotes.xml.rels": relationship("https://example.org/note"),
        "docProps/core.xml": '<cp:coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/"'
        ' xmlns:dct="http://purl.org/dc/terms/"'
        f' xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties">{core}</cp:coreProperties>',
    }
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as package:
        for name, content in files.items():
            package.writestr(name, content)
    return packed.getvalue()


def read(folder, *arguments, **parts):
    (path := folder / "a.docx").write_bytes(docx(*arguments, **parts))
    return dml_rdf.extract(path, text=True, guess=True)


def said(result, ending):
    return [str(one.object) for one in result.statements if one.predicate.endswith(ending)]


CORE = "<dc:title>Old report</dc:title><dc:creator>Tem Plate</dc:creator><dct:created>2001-02-03</dct:created>"
SENTENCE = p("It rained on 5 May 1999.")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            p("Eels", "Titel") + p("By Ada Byron and Ben Ode") + p("4 March 2021"),
            ["Eels", ["Ada Byron", "Ben Ode"], "2021-03-04"],
        ),
        (
            p(r("Eels", '<w:sz w:val="48"/>')) + p("Deadline: 1 May 2030") + SENTENCE,
            ["Eels", ["Tem Plate"], "2001-02-03"],
        ),
        (p("Old", "Titel") + p("report", "Titel"), ["Old report", ["Tem Plate"], "2001-02-03"]),
        (SENTENCE, ["Old report", ["Tem Plate"], "2001-02-03"]),
    ],
    ids=["a title page", "large type", "borne out", "no title page"],
)
def test_the_page_comes_before_the_properties(tmp_path, body, expected):
    record = read(tmp_path, body, CORE).record
    assert [record[key] for key in ("kind", "title", "creators", "date")] == ["docx", *expected]


def test_a_placeholder_is_no_creator(tmp_path):
    assert read(tmp_path, SENTENCE, "<dc:creator>Microsoft Office User</dc:creator>").record["creators"] == []


@pytest.mark.parametrize("namespace", [W, "http://purl.oclc.org/ooxml/wordprocessingml/main"])
def test_headings_text_notes_and_links(tmp_path, namespace):
    link = f'<w:hyperlink r:id="rId1">{r("sur")}{r("vey")}</w:hyperlink>'
    mark = '<w:r><w:footnoteReference w:id="2"/></w:r>'
    body = p(r("Ri") + "\n " + r("vers", "<w:b/>"), "berschrift1") + p(r("A ") + link + mark) + p("Nets", "Annex")
    result = read(tmp_path, body, notes=f'<w:footnote w:id="2">{p(link)}</w:footnote>', namespace=namespace)
    assert said(result, "title")[1:] == ["Rivers", "Nets"]
    assert said(result, "/text") == ["Rivers A survey survey", "Nets"]
    assert said(result, "references") == [(tmp_path / "survey.docx").as_uri(), "https://example.org/note"]
    assert "http://purl.org/spar/doco/Footnote" in said(result, "#type")


def test_what_is_hidden_or_deleted_is_left_out(tmp_path):
    note = '<w:r><w:footnoteReference w:id="2"/></w:r>'
    hidden = [
        r("secret", "<w:vanish/>"),
        r("secret", '<w:rStyle w:val="Secret"/>'),
        f"<w:del><w:r><w:delText>secret</w:delText></w:r>{note}</w:del>",
        f"<w:moveFrom>{r('secret')}</w:moveFrom>",
        f"<w:ins><w:smartTag>{r('secret', '<w:vanish/>')}</w:smartTag>{r('e')}</w:ins>",
    ]
    title = p(r("E") + "".join(hidden) + r("ls", '<w:vanish w:val="0"/>'), "Titel")
    row = f"<w:tbl><w:tr><w:trPr><w:del/></w:trPr><w:tc>{p('By Secret Person')}</w:tc></w:tr></w:tbl>"
    result = read(
        tmp_path, title + p("secret", "Secret") + row, notes=f'<w:footnote w:id="2">{p("secret")}</w:footnote>'
    )
    assert (result.record["title"], said(result, "/text")) == ("Eels", ["Eels"])
    assert "secret" not in result.serialize("ntriples").lower()


def test_it_is_read_in_an_archive_and_known_by_its_bytes(tmp_path):
    content = docx(p("Eels", "Titel"))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.docx", content)
        archive.writestr("b.md", "# Nets")
    assert [record["title"] for record in dml_rdf.catalogue(tmp_path / "all.zip", jobs=1)] == ["Eels", "Nets"]
    assert dml_rdf.extract(data=content, enrich=True).record["title"] == "Eels"


@pytest.mark.parametrize("content", [docx("<w:p>"), docx("")[:300]], ids=["ill-formed", "cut short"])
def test_a_damaged_file_is_a_clear_error(tmp_path, content):
    (tmp_path / "a.docx").write_bytes(content)
    with pytest.raises(dml_rdf.Error, match=r"a\.docx.*(not well-formed|damaged)"):
        dml_rdf.extract(tmp_path / "a.docx", enrich=True)


@pytest.mark.parametrize(
    ("body", "guessed"),
    [
        (p(r("Eels", '<w:sz w:val="48"/>')) + p("By Ada Byron") + p("4 May 2020"), ["title", "creators", "date"]),
        (p("Eels", "Titel") + p("Ada Byron", "Author") + p("4 May 2020", "Date"), []),
        (p("Eels", "Titel") + SENTENCE, ["date"]),
    ],
    ids=["looks", "styles", "the day on which it was made"],
)
def test_what_no_style_or_property_declares_is_guessed(tmp_path, body, guessed):
    assert read(tmp_path, body, core=CORE).record["guessed"] == guessed


@pytest.mark.parametrize(("core", "expected"), [(CORE, ["Old report", ["Tem Plate"], None]), ("", [None, [], None])])
def test_without_guessing_only_what_is_declared_is_kept(tmp_path, core, expected):
    body = p(r("Eels", '<w:sz w:val="48"/>')) + p("By Ada Byron") + p("4 May 2020")
    (tmp_path / "a.docx").write_bytes(docx(body, core))
    (record,) = dml_rdf.catalogue(tmp_path, guess=False, jobs=1)
    assert [record[key] for key in ("title", "creators", "date", "guessed")] == [*expected, []]
