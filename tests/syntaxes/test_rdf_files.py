"""RDF files as documents."""

import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import codes, run

import dml_rdf

RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="urn:e:">'
INTEGER = "http://www.w3.org/2001/XMLSchema#integer"
TURTLE = '@prefix e: <urn:e:> .\ne:a e:n 007 ;\n  e:t "colour"@en-GB .\n'
LINES = [f'<urn:e:a> <urn:e:n> "007"^^<{INTEGER}> .', '<urn:e:a> <urn:e:t> "colour"@en-GB .']
XML = f"""{RDF}<rdf:Description rdf:about="urn:e:a">
<e:n rdf:datatype="{INTEGER}">007</e:n>
<e:t xml:lang="en-GB">colour</e:t></rdf:Description></rdf:RDF>"""
FILES = {
    "a.ttl": TURTLE,
    "a.nt": "\n" + "\n".join(LINES),
    "a.nq": "\n" + "\n".join(LINES).replace(" .", " <urn:g> ."),
    "a.trig": '@prefix e: <urn:e:> . e:g {\ne:a e:n 007 ;\n  e:t "colour"@en-GB . }',
    "a.rdf": XML,
    "a.xml": XML,
    "a.owl": TURTLE,
    "a.jsonld": f"""{{"@id": "urn:e:a",
        "urn:e:n": {{"@value": "007", "@type": "{INTEGER}"}},
        "urn:e:t": {{"@value": "colour", "@language": "en-GB"}}}}""",
}
SAVINGS = {
    "plain": ("", str.encode),
    "gzipped": (".gz", lambda text: gzip.compress(text.encode())),
    "on Windows": ("", lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")),
    "as UTF-16": ("", lambda text: text.encode("utf-16")),
}


def saved(folder, name, text):
    (path := folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FILES)
def test_each_syntax_keeps_spellings_and_lines(tmp_path, name, saving):
    suffix, encode = SAVINGS[saving]
    result = dml_rdf.extract(saved(tmp_path, name + suffix, encode(FILES[name])))
    assert result.serialize("ntriples").splitlines() == LINES
    assert [statement.line for statement in result.statements] == [2, 3]
    assert result.record is None


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.text(), st.integers(0, 3)), max_size=6))
def test_any_text_comes_back_on_its_line(tmp_path_factory, rows):
    text, expected = "", []
    for value, gap in rows:
        text += "\n" * gap + '<urn:s> <urn:p> "' + "".join(f"\\U{ord(one):08X}" for one in value) + '" .\n'
        expected.append((value, text.count("\n")))
    result = dml_rdf.extract(saved(tmp_path_factory.mktemp("any"), "a.nt", text))
    assert [(str(one.object), one.line) for one in result.statements] == expected


def problem_of(path):
    with pytest.raises(dml_rdf.Error) as raised:
        dml_rdf.extract(path)
    return str(raised.value)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.ttl", "<urn:a> <urn:b> 1 .\n\nx:a <urn:b> 2 .", "not valid Turtle"),
        ("a.nt", "<urn:a> <urn:b> <urn:c> .\n\n<urn:a> 2 .", "not valid N-Triples"),
        ("a.rdf", RDF + '\n<e:T>\n<e:p rdf:nodeID="n" rdf:resource="x"/></e:T></rdf:RDF>', "not valid RDF/XML"),
        ("a.rdf", RDF + "\n<e:T>\n</rdf:RDF>", "not well-formed"),
        ("a.jsonld", '{\n"urn:p":\n oops}', "not valid JSON"),
        ("a.ttl", b'\n\n<urn:a> <urn:b> "\xe9" .', "not valid utf-8"),
    ],
)
def test_a_syntax_error_has_its_line(tmp_path, name, text, words):
    message = problem_of(saved(tmp_path, name, text))
    assert f"{name}:3:" in message
    assert words in message


ENTITIES = '<!ENTITY a0 "xxxxxxxx">' + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))
HOSTILE = {
    "entities.rdf": (f'<!DOCTYPE r [{ENTITIES}]>{RDF}<e:T e:p="&a9;"/></rdf:RDF>', "entity expansion"),
    "deep.rdf": (RDF + "<e:T><e:p>" * 2000, "nesting"),
    "deep.ttl": ("<urn:a> <urn:b> " + "[ <urn:b> " * 3000, "nesting"),
    "terms.ttl": ("<urn:a> <urn:b> " + "<<( <urn:a> <urn:b> #))\n" * 3000, "nesting"),
    "prefix.ttl": (f"@prefix : <urn:{'x' * 3000}> .", "namespace"),
    "comment.ttl": (f"@prefix # a\n: # b\n<urn:{'x' * 3000}> .", "namespace"),
    "late-comment.ttl": (f"PREFIX e: #{'b' * 200_000}\n<urn:{'x' * 3000}>", "namespace"),
    "commented-bases.ttl": ("@base # a\n<folder/> .\n" * 1000, "namespace"),
    "bases.ttl": ("@base <folder/> .\n" * 1000, "namespace"),
    "deep.jsonld": ("[" * 1000, "JSON-LD"),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_the_limits_hold(tmp_path, name):
    text, limit = HOSTILE[name]
    assert f"passes the {limit} limit" in problem_of(saved(tmp_path, name, text))


def test_the_size_limit_counts_unpacked_bytes(tmp_path):
    with pytest.raises(dml_rdf.Error, match="size limit"):
        dml_rdf.extract(saved(tmp_path, "a.nt.gz", gzip.compress(b" " * 100_000)), max_size=50_000)


def test_nothing_else_is_opened(tmp_path):
    saved(tmp_path, "context.jsonld", '{"@context": {"p": "urn:p"}}')
    result = dml_rdf.extract(saved(tmp_path, "a.jsonld", '{"@context": "context.jsonld", "p": 1}'))
    assert (list(result.statements), codes(result.problems)[0]) == ([], "remote-context")
    text = f'<!DOCTYPE r [<!ENTITY x SYSTEM "context.jsonld">]>{RDF}<e:T><e:p>&x;</e:p></e:T></rdf:RDF>'
    assert "external-entity" in problem_of(saved(tmp_path, "a.rdf", text))


def test_a_blank_node_is_one_throughout_a_long_file_of_rdf_xml(tmp_path):
    nodes = "".join(f'\n<e:T rdf:about="urn:{n}"><e:p rdf:nodeID="one"/></e:T>' for n in range(3000))
    statements = dml_rdf.extract(saved(tmp_path, "a.rdf", f"{RDF}{nodes}</rdf:RDF>")).statements
    assert len({statement.object for statement in statements}) == 2
    assert [statement.line for statement in statements][::2] == list(range(2, 3002))


def test_a_folder_gives_them_under_embedded_as_graphs_that_are_no_works(tmp_path):
    (folder := tmp_path / "in").mkdir()
    paths = [saved(folder, name, FILES[name]) for name in ("a.ttl", "a.xml")]
    assert "which --embedded reads" in run("extract", folder).stderr
    collection = dml_rdf.Collection(tmp_path / "c")
    collection.harvest(folder, embedded=True, jobs=1)
    graphs = collection.query("SELECT ?g { GRAPH ?g { ?s <urn:e:n> 7 } }")
    assert {str(row[0]) for row in graphs} == {path.as_uri() for path in paths}
    assert list(collection.catalogue()) == []
    assert f"{paths[0]}:3" in run("locate", "-c", tmp_path / "c", "--predicate", "<urn:e:t>").stdout


def test_shapes_name_the_line_of_a_wrong_value(tmp_path):
    shape = "[] sh:targetNode <urn:e:a> ; sh:property [ sh:path <urn:e:t> ; sh:maxLength 2 ] ."
    shapes = saved(tmp_path, "shapes.ttl", "@prefix sh: <http://www.w3.org/ns/shacl#> .\n" + shape)
    problems = dml_rdf.check(saved(tmp_path, "a.ttl", TURTLE), shapes=shapes)
    assert [(problem.code, problem.line) for problem in problems] == [("shape-violation", 3)]
