"""Whatever is written, independent parsers read back as the same graph."""

import gc
import io
import json
import os
import re
import subprocess
import sys
import threading
import warnings
from http.server import BaseHTTPRequestHandler, HTTPServer
from pkgutil import resolve_name

import pyoxigraph as ox
import pytest
import rdflib
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pyld import jsonld

from dml_rdf.model.iri import repair
from dml_rdf.model.problems import UsageError
from dml_rdf.model.terms import DCT, FOAF, RDF, RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE, XML_LITERAL, XSD
from dml_rdf.writers.errors import WriteError
from dml_rdf.writers.rdf.prefixes import Shortener
from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms, new_graph, plain_term
from dml_rdf.writers.rdf.table import (
    FORMATS,
    ITEMS,
    find_format,
    format_of_path,
    load_json,
    open_writer,
    serialize,
)

EX = "http://example.org/"
S, P, Q = EX + "s", EX + "p", EX + "q"
OBEYED = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def placed(triples):
    return [(*triple, "book.dml", line) for line, triple in enumerate(triples, 1)]


def text(value, language="", datatype=""):
    return value, language, datatype


def cells(name, members, end=RDF_NIL):
    """The triples of a list whose first cell is `_:{name}0`."""
    nodes = [f"_:{name}{number}" for number in range(len(members))] + [end]
    for number, member in enumerate(members):
        yield nodes[number], RDF_FIRST, member
        yield nodes[number], RDF_REST, nodes[number + 1]


def chain(length):
    return [(S, P, "_:n0")] + [(f"_:n{number}", P, f"_:n{number + 1}") for number in range(length)]


def write(graphs, name, prefixes=None):
    out = io.BytesIO()
    writer = open_writer(FORMATS[name], out)
    for graph, triples in graphs:
        writer.write(placed(triples), graph)
    writer.close(prefixes or {})
    return out.getvalue().decode()


def oxigraph_term(term):
    if isinstance(term, tuple):
        return ox.Literal(term[0], language=term[1] or None, datatype=ox.NamedNode(term[2]) if term[2] else None)
    if not term:
        return ox.DefaultGraph()
    return ox.BlankNode(term[2:]) if term.startswith("_:") else ox.NamedNode(term)


def canonical(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def meaning(statements):
    return canonical(ox.Quad(*map(oxigraph_term, statement)) for statement in statements)


def parse(output, name):
    return ox.parse(output, ox.RdfFormat.from_media_type(FORMATS[name].media_type))


def read_back(output, name):
    return canonical(parse(output, name))


# Formats


@pytest.mark.parametrize(
    ("given_name", "name"),
    [("TTL", "turtle"), ("JSON-LD", "jsonld"), ("nt", "ntriples"), ("N-Quads", "nquads"), ("xml", "rdfxml")]
    + [(f"{format.media_type}; charset=utf-8", format.name) for format in FORMATS.values()],
)
def test_a_format_is_found_by_its_usual_names(given_name, name):
    assert find_format(given_name).name == name


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(UsageError, match=r'"yaml".*turtle, jsonld, ntriples, nquads, trig, rdfxml'):
        find_format("yaml")


def test_a_suffix_names_a_format():
    assert format_of_path("a.b/OUT.NQ").name == "nquads"
    assert format_of_path("a.ttl/out") is None


def test_only_json_ld_takes_a_context_or_a_frame():
    for shape in ({"context": {}}, {"frame": {}}):
        with pytest.raises(UsageError, match="jsonld"):
            serialize([], "turtle", **shape)


@pytest.mark.parametrize("name", FORMATS)
def test_streaming_formats_write_at_once_and_the_others_drop_repeats(name):
    out = io.BytesIO()
    writer = open_writer(FORMATS[name], out)
    for _ in range(2):
        writer.write(placed([(S, P, text("again"))]), EX)
    early = out.getvalue().count(b"again")
    writer.close({})
    assert (early, out.getvalue().count(b"again")) == ((2, 2) if FORMATS[name].streams else (0, 1))
    assert gc.isenabled()


@pytest.mark.parametrize("name", FORMATS)
def test_half_a_surrogate_pair_is_an_error_at_its_line(name):
    with pytest.raises(WriteError, match=r"book.dml:2: .*U\+D800"):
        serialize(placed([(S, P, S), (S, P, text("a\ud800"))]), name)


def run_python(code, **environment):
    command = [sys.executable, "-c", "from dml_rdf.writers.rdf.table import FORMATS, serialize\n" + code]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout


def test_turtle_and_ntriples_import_no_heavy_library():
    code = f"import sys\nfor name in 'ttl', 'nt': serialize({placed([(S, P, S)])}, name)\nprint(*sys.modules)"
    assert not {"rdflib", "pyld", "lxml", "pyoxigraph"} & set(run_python(code).decode().split())


def test_the_bytes_do_not_depend_on_the_hash_seed():
    triples = chain(30) + [(f"_:c{n}", f"{EX}{n}/p", f"_:c{(n + 1) % 60}") for n in range(60)]
    prefixes = {f"p{n}": f"{EX}{n}/" for n in range(60)}
    code = f"for name in FORMATS: print(serialize({placed(triples)}, name, {EX!r}, {prefixes}))"
    assert run_python(code, PYTHONHASHSEED="1") == run_python(code, PYTHONHASHSEED="2")


# Round trips

NAMESPACES = [EX, EX + "a#", EX + "GO_", EX + "é/", EX + "?a=1&b=", EX + "%2", "urn:x:", "og:", "http:", DCT, RDF]
NAMESPACES += ["http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/"]
LOCALS = [
    "",
    "a",
    "b.c",
    "d.",
    "-",
    "1",
    "0a",
    "é",
    "·",
    "a:b",
    "//a",
    "a/",
    "%20",
    "a'(b)",
    "\xa0",
    "\u202e",
    "😀",
    "li",
]
PIECES = [*"\"'\\\n\r\t <>&é😀\x7f\x85\u2028\u202e\ufeff", '"""', "\\u0041", "]]>", "@null", "007", "1.50", "{", "<b/>"]
DATATYPES = [XSD + name for name in ("string", "integer", "double", "boolean", "token")] + [RDF + "JSON", XML_LITERAL]
PREFIX_NAMES = [
    "",
    "_",
    "a",
    "ex",
    "og",
    "urn",
    "http",
    "dct",
    "rdf",
    "xml",
    "ns1",
    "1x",
    "a b",
    "a.",
    "a.b",
    "é",
    "@id",
]
PREFIX_NAMES += ["true", "base", "PREFIX", "graph"]

iris = st.sampled_from([repair(namespace + local) for namespace in NAMESPACES for local in LOCALS])
blanks = st.sampled_from([f"_:{name}" for name in ("b1", "b2", "x", "9", "l0", "l1", "m0", "m1")])
texts = st.lists(st.sampled_from(PIECES), max_size=5).map("".join) | st.text(max_size=5)
literals = st.one_of(
    st.builds(text, texts),
    st.builds(text, texts, st.sampled_from(["en", "en-GB", "zh-Hant"])),
    st.builds(text, texts, datatype=st.sampled_from(DATATYPES) | iris),
)
values = st.one_of(iris, blanks, literals, st.just(RDF_NIL))
predicates = st.sampled_from([P, RDF_TYPE, RDF_FIRST, RDF_REST])
loose_triples = st.lists(st.tuples(iris | blanks, predicates | iris, values), max_size=6)
prefix_maps = st.dictionaries(st.sampled_from(PREFIX_NAMES), st.sampled_from([*NAMESPACES, "", "a/", EX + " "]))


@st.composite
def triple_lists(draw):
    """Loose triples, tangled blank nodes and lists, which often share their nodes and so break each other."""
    triples = draw(loose_triples) + draw(st.lists(st.tuples(blanks, predicates, blanks), max_size=4))
    for name in draw(st.lists(st.sampled_from("lmn"), unique=True)):
        triples.append((draw(iris | blanks), draw(predicates), f"_:{name}0"))
        triples += cells(name, draw(st.lists(values, min_size=1, max_size=3)))
    return draw(st.permutations(triples))


datasets = st.lists(st.tuples(st.sampled_from(["", EX + "one", EX + "two"]), triple_lists()), max_size=2)
seeded = settings(max_examples=100, derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)


def fits_rdfxml(triple):
    _, predicate, value = triple
    if isinstance(value, tuple) and re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", value[0]):
        return False
    return re.search("[a-zA-Z_é😀][-.\\w·]*$", predicate) and predicate != RDF + "li" and "/xmlns/" not in predicate


@pytest.mark.parametrize("name", FORMATS)
@seeded
@given(datasets, prefix_maps)
def test_oxigraph_reads_back_the_same_graph(name, graphs, prefixes):
    if name == "rdfxml":
        graphs = [(graph, list(filter(fits_rdfxml, triples))) for graph, triples in graphs]
    output = write(graphs, name, prefixes)
    quads = [(*triple, graph if FORMATS[name].quads else "") for graph, triples in graphs for triple in triples]
    assert read_back(output, name) == meaning(quads)
    assert not OBEYED.search(output)


def is_kept_by_rdflib(triple, name):
    """rdflib respells tokens. In RDF/XML it rewrites odd IRIs, and its XML parser knows no emoji in names."""
    iris = [term[2] if isinstance(term, tuple) else term for term in triple]
    if name == "rdfxml" and (
        not fits_rdfxml(triple) or any(re.search("^http:(?!//e|//w)|😀|\xa0", iri) for iri in iris)
    ):
        return False
    return iris[2] != XSD + "token"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("name", "parser"), [("turtle", "turtle"), ("ntriples", "nt"), ("rdfxml", "xml")])
@seeded
@given(triple_lists(), prefix_maps)
def test_rdflib_reads_back_the_same_graph(name, parser, triples, prefixes):
    triples = [triple for triple in triples if is_kept_by_rdflib(triple, name)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rdflib, "NORMALIZE_LITERALS", False)
        graph = rdflib.Graph().parse(data=serialize(placed(triples), name, prefixes=prefixes), format=parser)
    assert meaning(map(plain_term, triple) for triple in graph) == meaning(triples)


def is_kept_by_pyld(triple):
    """PyLD reads no property or datatype whose IRI holds a no-break space."""
    return "\xa0" not in triple[1] + (triple[2][2] if isinstance(triple[2], tuple) else "")


@seeded
@given(triple_lists())
def test_json_ld_with_a_context_is_the_same_graph(triples):
    triples = list(filter(is_kept_by_pyld, triples))
    context = {"@language": "en-GB", "p": {"@id": P, "@type": "@id"}, "kind": "@type", "xsd": XSD}
    assert read_back(serialize(placed(triples), "jsonld", context=context), "jsonld") == meaning(triples)


@seeded
@given(triple_lists(), prefix_maps)
def test_pyld_expands_json_ld_to_the_same_graph(triples, prefixes):
    triples = list(filter(is_kept_by_pyld, triples))
    expanded = jsonld.expand(json.loads(serialize(placed(triples), "jsonld", prefixes=prefixes)))
    assert read_back(json.dumps(expanded), "jsonld") == meaning(triples)


@pytest.mark.parametrize(
    ("name", "shape"), [(name, {}) for name in FORMATS] + [("jsonld", {"context": {}}), ("jsonld", {"frame": {}})]
)
def test_what_oxigraph_cannot_tell_apart_is_kept_too(name, shape):
    triples = [(S, P, text("colour", "en-GB")), (S, Q, text("plain", datatype=XSD + "string"))]
    output = serialize(placed(triples), name, **shape)
    assert "en-GB" in output
    assert re.search("xsd:string|XMLSchema#string", output)


LONG_SHAPES = {
    "chain": chain(3000),
    "ring": [*chain(3000)[1:], ("_:n3000", P, "_:n0")],
    "list": [(S, P, "_:l0"), *cells("l", [S] * 3000)],
    "broken list": [(S, P, "_:l0"), *cells("l", [S] * 3000, end=S)],
    "lists of lists": [(S, P, "_:l0x0"), *(t for n in range(3000) for t in cells(f"l{n}x", [f"_:l{n + 1}x0"]))],
}


@pytest.mark.parametrize("name", ["turtle", "jsonld"])
@pytest.mark.parametrize("shape", LONG_SHAPES)
def test_long_shapes_neither_overflow_nor_drift_to_the_right(shape, name):
    triples = LONG_SHAPES[shape]
    output = serialize(placed(triples), name)
    assert len(set(parse(output, name))) == len(triples)
    assert max(map(len, output.splitlines())) < 160


@pytest.mark.parametrize("name", ["turtle", "jsonld"])
def test_a_chain_past_the_nesting_limit_is_the_same_graph(name):
    triples = [*chain(30), ("_:n8", Q, "_:l0"), *cells("l", [S, text("x")])]
    assert read_back(serialize(placed(triples), name), name) == meaning(triples)


# Turtle and TriG


def test_turtle_is_laid_out_for_people():
    triples = [
        (EX + "book", RDF_TYPE, EX + "Book"),
        (EX + "book", DCT + "creator", "_:ada"),
        ("_:ada", FOAF + "name", text("Ada")),
        (EX + "book", DCT + "subject", text("maps", "en")),
        (EX + "book", DCT + "abstract", text('Two\n"lines"')),
        (EX + "book", DCT + "subject", text("rivers", "en")),
        (EX + "book", EX + "pages", "_:l0"),
        *cells("l", [text("007", datatype=XSD + "integer"), RDF_NIL]),
        (EX + "book", DCT + "publisher", "_:press"),
        ("_:press", FOAF + "name", text("The Harbour Press")),
        ("_:press", FOAF + "homepage", "https://press.example/"),
        ("_:press", FOAF + "member", "_:twice"),
        ("_:note", DCT + "creator", "_:twice"),
    ]
    expected = '''\
@prefix ex: <http://example.org/> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix terms: <http://purl.org/dc/terms/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .

ex:book a ex:Book ;
    terms:creator [ foaf:name "Ada" ] ;
    terms:subject "maps"@en, "rivers"@en ;
    terms:abstract """Two
"lines\\"""" ;
    ex:pages ( "007"^^xsd:integer () ) ;
    terms:publisher [
        foaf:name "The Harbour Press" ;
        foaf:homepage <https://press.example/> ;
        foaf:member _:b1
    ] .

[] terms:creator _:b1 .
'''
    assert serialize(placed(triples), "turtle", prefixes={"ex": EX, "terms": DCT, "idle": "urn:idle:"}) == expected


def test_trig_labels_a_blank_node_that_two_graphs_share():
    graphs = [("urn:one", [(S, P, "_:both"), (S, Q, "_:own")]), ("urn:empty", []), ("", [("_:both", P, S)])]
    expected = "<urn:one> {\n    ex:s ex:p _:b1 ;\n        ex:q [] .\n}\n\n_:b1 ex:p ex:s .\n"
    assert write(graphs, "trig", {"ex": EX}) == f"@prefix ex: <{EX}> .\n\n{expected}"


def test_the_longest_namespace_wins_and_the_documents_name_for_it():
    curies = Shortener({"ex": EX, "go": EX + "GO_", "dct": "urn:mine:", "not a name": FOAF})
    shortened = [curies.shorten(iri) for iri in (EX + "GO_1", EX + "a/b", "urn:mine:x", DCT + "title", FOAF + "name")]
    assert shortened == ["go:1", None, "dct:x", "dc:title", "foaf:name"]
    assert list(curies.used) == ["go", "dct", "dc", "foaf"]


# RDF/XML


@pytest.mark.parametrize(
    ("predicate", "value", "cause"),
    [
        (EX + "p/", S, "does not end in an XML name"),
        (EX + "123", S, "does not end in an XML name"),
        (RDF + "li", S, "reserves"),
        (RDF + "about", S, "reserves"),
        (P, text("a\x1b[0m"), r"a\\x1b.*U\+001B"),
    ],
)
def test_what_rdfxml_cannot_express_is_an_error_before_any_byte(predicate, value, cause):
    out = io.BytesIO()
    writer = open_writer(FORMATS["rdfxml"], out)
    writer.write(placed([(S, P, S), (S, predicate, value)]), "")
    with pytest.raises(WriteError, match=f"^book.dml:2: RDF/XML cannot express .*{cause}.*Turtle"):
        writer.close({})
    assert out.getvalue() == b""


# JSON-LD

BOOK = [(S, RDF_TYPE, EX + "Book"), (S, DCT + "title", text("Colour", "en-GB")), (S, DCT + "creator", EX + "ada")]
BOOK += [(EX + "ada", FOAF + "name", text("@null"))]


def json_ld(triples, **options):
    return json.loads(serialize(placed(triples), "jsonld", **options))


def test_json_ld_is_compacted_with_the_prefixes_that_are_safe():
    triples = [(S, DCT + "creator", "_:a"), ("_:a", "http://ogp.me/ns#type", "og:book")]
    assert json_ld(triples, prefixes={"ex": EX, "idle": "urn:idle:"}) == {
        "@context": {"dct": DCT, "ex": EX},
        "@id": "ex:s",
        "dct:creator": {"http://ogp.me/ns#type": {"@id": "og:book"}},
    }


@pytest.mark.parametrize("wrap", [lambda context: context, lambda context: {"@context": context}, lambda c: [c]])
def test_a_context_shapes_json_ld(wrap):
    context = {"@vocab": DCT, "@language": "en-GB", "creator": {"@type": "@id"}}
    expected = {"@context": context, "@id": S, "@type": EX + "Book", "title": "Colour", "creator": EX + "ada"}
    assert json_ld(BOOK[:3], context=wrap(context)) == expected


def test_a_frame_selects_and_embeds():
    context = {"@vocab": DCT, "name": FOAF + "name", "title": {"@container": "@language"}}
    expected = {"@context": context, "@id": S, "@type": EX + "Book", "title": {"en-GB": "Colour"}}
    expected["creator"] = {"@id": EX + "ada", "name": "@null"}
    assert json_ld(BOOK, frame={"@context": context, "@type": EX + "Book"}) == expected
    assert json_ld(BOOK, frame={"@type": EX + "Book"}, context=context) == expected


def test_a_frame_may_give_defaults_and_follow_links_backwards():
    context = {"@vocab": DCT, "@language": "en", "wrote": {"@reverse": "creator"}}
    frame = {
        "@id": EX + "ada",
        "@explicit": True,
        "wrote": {"@explicit": True},
        "date": {},
        "rights": {"@default": "-"},
    }
    framed = json_ld(BOOK, frame=frame, context=context)
    assert (framed["wrote"]["@id"], framed["date"], framed["rights"]) == (S, None, "-")


def test_a_frame_with_no_context_has_the_prefixes():
    assert json_ld(BOOK, frame={"@type": "ex:Book"}, prefixes={"ex": EX})["dct:creator"]["@id"] == "ex:ada"


@pytest.mark.parametrize(
    ("triples", "shape", "cause"),
    [
        (BOOK, {"context": {"title": 5}}, "context cannot be used: .*must be strings or objects"),
        (BOOK, {"context": 5}, "context cannot be used"),
        (BOOK, {"frame": [1, 2]}, "one JSON object"),
        (BOOK, {"frame": {"@embed": "sometimes"}}, "frame cannot be used: .*@embed"),
        ([(S, P, "og:book")], {"context": {"og": "http://ogp.me/ns#"}}, 'confused with prefix.*"og:book"'),
        ([(S, P, EX + "//a")], {"context": {"ex": EX}}, f'change or lose what is said of "{S}"'),
        (
            [(S, P, "_:l0"), (S, P, "_:m0"), *cells("l", [P]), *cells("m", [Q])],
            {"context": {"p": {"@id": P, "@container": "@list"}}},
            "change or lose",
        ),
        ([(S, P, EX + "//a")], {"frame": {"@context": {"ex": EX}}}, "change or lose"),
        ([(S, P + "\xa0", S)], {"frame": {}}, "book.dml:1: .*Unicode space"),
        (chain(3000), {"frame": {"@id": S}}, "nests too deeply"),
    ],
)
def test_a_context_or_frame_that_cannot_serve_is_an_error(triples, shape, cause):
    with pytest.raises(WriteError, match=cause):
        json_ld(triples, **shape)


def test_a_remote_context_is_never_fetched():
    asked = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/context"
        try:
            for context in (url, {"@import": url}, {"title": {"@id": DCT + "title", "@context": url}}):
                for shape in ({"context": context}, {"frame": {"@context": context}}):
                    with pytest.raises(WriteError, match=f"{url}.*never fetched"):
                        json_ld(BOOK, **shape)
        finally:
            server.shutdown()
    assert asked == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_json_file_is_read_as_editors_save_it(tmp_path, encoding):
    path = tmp_path / "context.json"
    path.write_text('{"títol": "urn:title"}', encoding=encoding)
    assert load_json(path) == load_json(str(path)) == load_json({"títol": "urn:title"}) == {"títol": "urn:title"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, ": cannot be read: No such file"),
        (b"", ":1: not valid JSON"),
        (b'{\n"a": }', ":2: not valid JSON: Expecting value"),
        (b'{\n\n"\xe9": 1}', ":3: .*save it as UTF-8"),
        (b"[" * 100_000, ".*(nested too deeply|not valid JSON)"),
    ],
    ids=["missing", "empty", "malformed", "latin-1", "deep"],
)
def test_a_bad_json_file_names_its_line_and_cause(tmp_path, content, cause):
    path = tmp_path / "context.json"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(UsageError, match=f"context.json{cause}"):
        load_json(path)


# rdflib


@seeded
@given(literals | iris)
def test_a_term_comes_back_from_rdflib_as_written(term):
    assert plain_term(RdflibTerms().term(term)) == term


@pytest.mark.parametrize(
    "term",
    [text("a"), text("a", "en-GB"), text("a", datatype=EX + "own")]
    + [text(value, datatype=XSD + name) for value in ("1", "007", "-300", "2020-02-03") for name in ("byte", "date")]
    + [text("1", datatype=XSD + name) for name in ("boolean", "double", "decimal", "string", "token")],
)
def test_a_literal_is_the_one_that_rdflib_would_make(term):
    ours = RdflibTerms().term(term)
    theirs = rdflib.Literal(term[0], term[1] or None, term[2] or None, normalize=False)
    assert ours == theirs
    assert [getattr(ours, field) for field in theirs.__slots__] == [
        getattr(theirs, field) for field in theirs.__slots__
    ]


def test_ill_typed_literals_make_no_noise(caplog):
    datatypes = [XSD + "boolean", XSD + "integer", XSD + "date", XML_LITERAL]
    with warnings.catch_warnings(action="error"):
        graph = new_graph(placed((S, P, text("<yes", datatype=datatype)) for datatype in datatypes), {})
    assert [(str(value), value.ill_typed) for value in graph.objects()] == [("<yes", True)] * 4
    assert caplog.records == []


def test_blank_nodes_are_fresh_for_each_graph():
    first, second = (new_graph(placed(chain(1)), {}) for _ in range(2))
    assert meaning(map(plain_term, triple) for triple in first) == meaning(chain(1))
    assert first.all_nodes() & second.all_nodes() == {rdflib.URIRef(S)}


def test_the_documents_prefixes_win_over_rdflibs():
    graph = new_graph([], {"dc": DCT, "schema": "http://schema.org/", "not a name": EX})
    bound = {name: str(namespace) for name, namespace in graph.namespaces()}
    assert (bound["dc"], bound["schema"], bound["xsd"]) == (DCT, "http://schema.org/", XSD)
    assert graph.qname(DCT + "title") == "dc:title"
    assert EX not in bound.values()


@pytest.mark.parametrize("row", [*FORMATS.values(), ITEMS], ids=lambda row: row.name)
def test_each_writer_that_the_table_names_exists(row):
    assert callable(resolve_name("dml_rdf.writers.rdf." + row.writer))
