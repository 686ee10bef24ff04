"""XML as people and their editors save it, and XML that cannot be read."""

import codecs
import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from support import BASE, codes, dml, graph_of, read, run, turtle, write

import dml_rdf

BODY = dml('\n<p xml:id="a" property="dct:title">Café\xa0“x”</p>\n<p property="ex:p" content="é"/>\n')
EXPECTED = turtle('<> dct:title "Café\xa0“x”" ; ex:p "é" .')
GIGABYTE = 1 << 30


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>{BODY}'


SAVED = {
    "BOM": codecs.BOM_UTF8 + declared("UTF-8").encode(),
    "two BOMs": codecs.BOM_UTF8 * 2 + declared("UTF-8").encode(),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 that says UTF-8": declared("UTF-8").encode("utf-16"),
    "UTF-16 without a BOM": declared("UTF-16").encode("utf-16-be"),
    "UTF-8 that says UTF-16": declared("UTF-16").encode(),
    "UTF-8 that says Latin-1": declared("ISO-8859-1").encode(),
    "UTF-32": declared("UTF-32").encode("utf-32"),
    "Latin-1": declared("ISO-8859-1").encode("latin-1", "xmlcharrefreplace"),
    "Windows' Latin-1": declared("latin1").encode("cp1252"),
    "Shift_JIS": declared("Shift_JIS").encode("shift_jis", "xmlcharrefreplace"),
    "CRLF": BODY.replace("\n", "\r\n").encode(),
    "CR": BODY.replace("\n", "\r").encode(),
    "space before the declaration": (" \t" + declared("UTF-8")).encode(),
    "a comment before the declaration": ("<!-- c -->" + declared("UTF-8")).encode(),
    "XML 1.1": declared("UTF-8").replace('version="1.0"', 'version="1.1"').encode(),
    "HTML's entities": BODY.replace("\xa0", "&nbsp;").replace("é", "&eacute;").encode(),
    "the same under a doctype": ("<!doctype html>" + BODY.replace("\xa0", "&nbsp;")).encode(),
    "the same from an entity set": (
        '<!DOCTYPE dml SYSTEM "d.dtd" [<!ENTITY % iso SYSTEM "iso.ent"> %iso;]>' + BODY.replace("é", "&eacute;")
    ).encode(),
    "own entities": ('<!DOCTYPE dml [<!ENTITY copy "é"><!-- ] \' -->]>' + BODY.replace("é", "&copy;")).encode(),
    "a repeated and a malformed id": BODY.replace("<p p", '<p xml:id="a"/><p xml:id="1 2" p').encode(),
    "CDATA and a comment": BODY.replace("Café", "<![CDATA[Ca]]><!-- c -->fé").encode(),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_however_a_file_was_saved_it_gives_the_same_graph(tmp_path, content):
    result = dml_rdf.extract(write(tmp_path, {"a.dml": content}), base=BASE)
    assert graph_of(result) == EXPECTED
    assert [statement.line for statement in result.statements] == [2, 3]


def test_the_encoding_can_be_named():
    content = BODY.encode("cp1252")
    with pytest.raises(dml_rdf.DocumentError, match=r":2: .*--encoding"):
        read(content)
    assert graph_of(read(content, encoding="windows-1252")) == EXPECTED


def test_an_entity_with_markup_counts_at_each_use():
    markup = """<!DOCTYPE dml [<!ENTITY e '<p property="ex:p">x</p>'>]>""" + dml(
        '<p about="a">&e;</p><p about="b">&e;</p>'
    )
    assert graph_of(read(markup)) == turtle('<a> ex:p "x" . <b> ex:p "x" .')


def test_lines_are_exact_in_a_long_file():
    result = read(
        "\n\n"
        + dml(
            "<p>"
            + "x" * 30
            + "</p>\n" * 1
            + "<p>&nbsp;filler filler filler filler</p>\n" * 70_000
            + '<p\nproperty="no:p ex:p">x\n</p>'
        )
    )
    assert (result.statements[0].line, result.problems[0].line) == (70_004, 70_004)


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "empty"),
        (b"\x7fELF\r\n\x1a\n\0\0", 1, "binary"),
        ("just words", 1, "does not start with a tag"),
        ("<a>\n<b>\n</a>", 3, "</a> comes while <b> of line 2 is still open"),
        ("<a>\n<b>", 2, "ends while <b> of line 2"),
        ("<a>\nAT&T </a>", 2, "&amp;"),
        ('<a>\n<b href="?a=1&b=2"/></a>', 2, "&amp;"),
        ("<a>\n1 < 2</a>", 2, "&lt;"),
        ("<a>\n&what;</a>", 2, "&what; is not declared"),
        ('<!DOCTYPE a SYSTEM "a.dtd">\n<a content="&what;"/>', 2, "&what; is not declared"),
        pytest.param("<!DOCTYPE a [" + "<!--" * 500_000, 1, "not well-formed", id="endless comments"),
        ("<a/>\n<b/>", 2, "one root"),
        ('<?xml version="1.0" encoding="martian"?><a/>', 1, "no known encoding"),
        ('<html xmlns="http://www.w3.org/1999/xhtml">\n<br></html>', 2, "--host html"),
    ],
)
def test_an_unreadable_file_names_line_and_cause(tmp_path, content, line, cause):
    path = write(tmp_path, {"a.xml": content})
    with pytest.raises(dml_rdf.DocumentError) as caught:
        dml_rdf.extract(path)
    (problem,) = caught.value.problems
    assert (problem.severity, problem.source, problem.line) == ("error", str(path), line)
    assert cause in problem.message


def test_an_undeclared_element_prefix_is_an_error_that_loses_nothing():
    result = read(dml('<pml:code property="ex:p">x</pml:code>'))
    assert (codes(result.problems), graph_of(result)) == (["undeclared-namespace"], turtle('<> ex:p "x" .'))


def test_no_entity_or_dtd_is_read_from_a_file_or_a_server(tmp_path):
    secret = write(tmp_path, {"secret.dtd": '<!ENTITY s "SECRET">'})
    with socket.create_server(("127.0.0.1", 0)) as server:
        for address in (secret.as_uri(), f"http://127.0.0.1:{server.getsockname()[1]}/"):
            for doctype in (
                f'SYSTEM "{address}"',
                f'[<!ENTITY s SYSTEM "{address}">]',
                f'[<!ENTITY % p SYSTEM "{address}">%p;]',
            ):
                with pytest.raises(dml_rdf.DocumentError, match=r"is not declared|is never read"):
                    dml_rdf.extract(write(tmp_path, {"a.dml": f"<!DOCTYPE dml {doctype}>" + dml("&s;")}))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def chain_of_entities(count, repeat):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * repeat}">' for n in range(count))
    return f'<!DOCTYPE dml [<!ENTITY e0 "ha">{entities}]>' + dml(f'<p property="ex:p">&e{count};</p>')


def includes(name, times):
    return dml(f'<xi:include href="{name}"/>' * times)


BOMBS = {
    "laughs": ("entity expansion", lambda: {"a.dml": chain_of_entities(12, 10)}),
    "deep entities": ("entity expansion", lambda: {"a.dml": chain_of_entities(100_000, 1)}),
    "one large entity": (
        "entity expansion",
        lambda: {"a.dml": f'<!DOCTYPE dml [<!ENTITY e "{"x" * 900_000}">]>' + dml(f'<p content="{"&e;" * 5000}"/>')},
    ),
    "nesting": ("nesting", lambda: {"a.dml": dml("<p>" * 2000 + "</p>" * 2000)}),
    "many includes": (
        "includes",
        lambda: {f"{n}.dml": includes(f"{n + 1}.dml", 10) for n in range(9)} | {"9.dml": dml("<p/>" * 2000)},
    ),
    "deep includes": ("includes", lambda: {f"{n}.dml": includes(f"{n + 1}.dml", 1) for n in range(70)}),
    "a large file included often": ("size", lambda: {"a.dml": includes("b.dml", 900), "b.dml": dml("<p/>" * 250_000)}),
    "nested literals": (
        "literal text",
        lambda: {"a.dml": dml('<p property="ex:p" datatype="">' * 1500 + "x" * 2_000_000 + "</p>" * 1500)},
    ),
    "nested markup": (
        "literal text",
        lambda: {"a.xml": '<p property="dc:a" datatype="rdf:XMLLiteral">' * 1500 + "<b/>" * 200_000 + "</p>" * 1500},
    ),
    "many predicates": (
        "output",
        lambda: {
            "a.dml": dml(f'<p rel="{" ".join(f"ex:p{n}" for n in range(5000))}">' + '<a about="b"/>' * 5000 + "</p>")
        },
    ),
    "a long base": ("output", lambda: {"a.dml": dml('<p href="x"/>' * 200_000, f'xml:base="{"a" * 900_000}/"')}),
    "copies": (
        "output",
        lambda: {
            "a.html": '<p resource="#p" typeof="rdfa:Pattern">'
            + '<i property="dc:a">x</i>' * 5000
            + "</p>"
            + '<p typeof=""><link property="rdfa:copy" href="#p"></p>' * 5000
        },
    ),
}


@pytest.mark.parametrize(("limit", "files"), BOMBS.values(), ids=BOMBS)
def test_a_bomb_is_refused_by_the_name_of_its_limit(tmp_path, limit, files):
    done = run("extract", write(tmp_path, files()), memory=GIGABYTE)
    assert (done.returncode, done.stdout) == (1, "")
    assert f"the {limit} limit" in done.stderr


def test_the_size_limit_counts_includes_and_can_be_set(tmp_path):
    book = write(tmp_path, {"a.dml": includes("b.dml", 1), "b.dml": dml(f'<p property="ex:p">{"x" * 5000}</p>')})
    assert len(dml_rdf.extract(book, max_size="8kB").statements) == 1
    with pytest.raises(dml_rdf.DocumentError, match=r"size limit.*--max-size"):
        dml_rdf.extract(book, max_size=5500)


def test_nesting_just_within_the_limit_is_read():
    assert len(read(dml('<p rel="ex:p">' * 1998 + '<a about="x"/>' + "</p>" * 1998)).statements) == 1998


TEXT = st.text(
    st.characters(codec="utf-8", exclude_categories=["Cc", "Cn"]) | st.sampled_from("<&\"'\r\n\t]>"), max_size=8
)
TREES = st.recursive(
    TEXT, lambda inner: st.tuples(st.sampled_from(["a", "{urn:n}b"]), TEXT, st.lists(inner, max_size=3))
)


def grow(parent, tree):
    if isinstance(tree, str):
        parent.text = (parent.text or "") + tree
        return
    element = etree.SubElement(parent, tree[0], {"{urn:m}k": tree[1]})
    for child in tree[2]:
        grow(element, child)


@given(TREES, st.sampled_from(["utf-8", "utf-16", "ascii"]))
def test_literals_agree_with_another_xml_parser(tree, encoding):
    root = etree.Element("r", property="dc:a")
    inner = etree.SubElement(root, "x", property="dc:b", datatype="rdf:XMLLiteral")
    grow(inner, tree)
    markup, text = (str(statement.object) for statement in read(etree.tostring(root, encoding=encoding)).statements)
    inner.attrib.clear()
    assert text == "".join(root.itertext())
    assert etree.canonicalize(f"<x>{markup}</x>") == etree.canonicalize(etree.tostring(inner).decode())


@given(st.integers(0, len(BODY)), st.integers(0, 5), st.binary(max_size=4))
def test_damage_gives_a_result_or_a_document_error(position, cut, junk):
    content = BODY.encode()
    try:
        assert len(graph_of(read(content[:position] + junk + content[position + cut :]))) <= 3
    except dml_rdf.DocumentError as error:
        assert 1 <= error.problems[-1].line <= 4 + len(junk)


@pytest.mark.parametrize(
    ("markup", "character"), [("<preț/>", "ț"), ("<x><ሰላም/></x>", "ሰ"), ('<x a="" ț=""/>', "ț"), ("<x a=ț/>", "")]
)
def test_a_name_of_the_fifth_edition_is_refused_with_its_cause(markup, character):
    (problem,) = dml_rdf.check(data=markup)
    assert problem.code == "not-well-formed"
    assert (f'a name holds "{character}"' in problem.message) == ("Fifth Edition" in problem.message) == bool(character)


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        ("Shift_JIS", "cp932", "①"),
        ("Windows-31J", "cp932", "髙"),
        ("x-sjis", "cp932", "①"),
        ("EUC-JP", "euc_jis_2004", "①"),
        ("GB2312", "gbk", "镕"),
        ("EUC-KR", "cp949", "똠"),
        ("windows-874", "cp874", "ก€"),
        ("ISO-8859-9", "cp1254", "ğ€"),
    ],
)
def test_a_label_means_the_webs_wider_encoding(label, codec, text):
    markup = f'<?xml version="1.0" encoding="{label}"?>' + dml(f'<p property="ex:p">{text}</p>')
    assert graph_of(read(markup.encode(codec))) == turtle(f'<> ex:p "{text}" .')


@pytest.mark.parametrize(
    ("charset", "encoding", "problems"),
    [("ISO-8859-1", "utf-8", ["wrong-encoding"]), ("ISO-8859-1", "latin-1", []), ("none", "utf-8", [])],
)
def test_a_servers_charset_counts_unless_the_bytes_belie_it(tmp_path, charset, encoding, problems):
    body = dml('<p property="ex:p">café</p>').encode(encoding)
    response = f"HTTP/1.1 200 OK\r\nContent-Type: application/xml; charset={charset}\r\n\r\n".encode() + body
    head = f"WARC/1.0\r\nWARC-Type: response\r\nWARC-Target-URI: {BASE}\r\nContent-Length: {len(response)}\r\n\r\n"
    (result,) = dml_rdf.extract_all(write(tmp_path, {"a.warc": head.encode() + response + b"\r\n\r\n"}))
    assert (graph_of(result), codes(result.problems)) == (turtle('<> ex:p "café" .'), problems)
