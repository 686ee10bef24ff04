"""The format of a mapping file, and the engine that applies one."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BASE, EXAMPLES, PROJECT, codes, graph_of, read, turtle, write

import dml_rdf

MINUTES = EXAMPLES / "minutes"
NEEDS_EVENTS = '<x rel=""/>'  # the look of RDFa keeps a document from being parsed directly


@pytest.fixture
def mapped(tmp_path):
    def mapped(mapping, body, **options):
        path = write(tmp_path, {"own.toml": f'root = "r"\n{mapping}'})
        return read(f"<r>{body}</r>", **{"mappings": path, "enrich": True} | options)

    return mapped


def lines_of(result):
    return sorted((re.split("[/#]", s.predicate)[-1], s.line) for s in result.statements)


def test_the_manuals_example():
    result = dml_rdf.extract(MINUTES / "march.xml", mappings=MINUTES / "minutes.toml", text=True, base=BASE)
    assert graph_of(result) == turtle("""
        <> a bibo:Document ; dct:language "en" ; dct:title "Harbour board, spring meeting"@en ;
            dct:date "2024-03-12"^^xsd:date ; dct:subject "dredging"@en, "tide gauges"@en ;
            dct:creator _:marta ; bibo:authorList (_:marta) ; dct:hasPart <#dredging>, <#gauges> ;
            cito:cites <https://doi.org/10.5555/gauges.2019> .
        _:marta a foaf:Agent ; foaf:name "Marta Oller" .
        <#dredging> a doco:Section ; schema:position 1 ; dct:title "Dredging the channel"@en ;
            dct:references <https://example.org/survey> ;
            schema:text "Dredging the channel The channel has lost half a metre since the last survey."@en .
        <#gauges> a doco:Section ; schema:position 2 ; dct:title "A second tide gauge"@en ;
            dct:hasPart <#element(/1/2/2/3)> ;
            schema:text '''A second tide gauge The board agreed to buy one, of the kind that this paper describes: \
Radar gauges in small harbours (2019)'''@en .
        <#element(/1/2/2/3)> a bibo:DocumentPart ; schema:position 1 ;
            dct:bibliographicCitation "Radar gauges in small harbours (2019)"@en ;
            dct:identifier "https://doi.org/10.5555/gauges.2019" .""")
    assert (result.record["kind"], result.problems) == ("minutes", [])
    manual = (PROJECT / "docs" / "mappings.md").read_text("utf-8")
    assert all(file.read_text("utf-8") in manual for file in MINUTES.iterdir())


@pytest.mark.parametrize("path", sorted((PROJECT / "vocabularies" / "mappings").iterdir()), ids=lambda path: path.name)
def test_our_own_mappings_pass_the_checks_of_a_users(path):
    assert codes(read("<r/>", mappings=path, enrich=True).problems) == ["unknown-type"]


@pytest.mark.parametrize(
    ("text", "line", "cure"),
    [
        ('root = "r"\n[record]\n\ntitel = "t"', 4, 'write "title"'),
        ('root = "r"\n[record]\nauthor = "t"', 3, "write a table [creators]"),
        ('root = "r"\ntitle = "t"', 2, "move it under [record]"),
        ('[record]\nroot = "r"', 2, "above the first [table]"),
        ('root = "r"\n[section]\neach = "s"', 2, 'write "sections"'),
        ('root = "r"\n[[sections]]\neach = "s"', 2, "write [sections] once"),
        ('root = "r"\n[record]\ntitle = "t"\n[sections]\ntitle = "t"', 4, "add each ="),
        ('root = "r"\n[record]\ntitle = "t"\n[sections]\neach = "s"\ntitle = "t["', 6, "check its brackets"),
        ('root = "r"\n[record]\ntitle = [\n"a",\n"b[c]/x:d",\n]', 5, 'add x = "its namespace" under [prefixes]'),
        ('root = "r"\n[record]\ntitle = "r/t"', 3, 'leave out "r/"'),
        ('root = "r"\n[links]\nids = "string(a)"', 3, "a path that selects nodes"),
        ('root = "x:r"', 1, "under [prefixes]"),
        ('root = "r"\n[record]\ntitle = "t[document(\'/etc/passwd\')]"', 3, "there is no function document()"),
        ('root = "r"\n[record]\ntitle = "t[$v]"', 3, "there is no variable $v"),
        ('root = "r"\n[record]\ntitle = "split()"', 3, "wrong arguments"),
        ('root = "r"\n[record]\ntitle = 3', 3, "write one in quotes"),
        ('root = "r"\n[record]\ntitle = head/title', 3, 'key = "value"'),
        ('root = "r"\n[text]\nskip = "//a"', 3, "is no element's name"),
        ('root = "r"\ntype = "Novel"', 2, "choose from AcademicArticle"),
        ('root = "r"\n[prefixes]\nx = 1', 3, "a name and a namespace"),
        ("root = \"r\"\n[record]\ntitle = \"replace(t, '(', '')\"", 3, "unterminated subpattern"),
        ("root = \"r\"\n[record]\ntitle = \"replace(t, 'a', '$1')\"", 3, "invalid group reference 1"),
        ("root = \"r\"\n[record]\ntitle = \"replace(t, '\\s', '')\"", 3, "double each backslash"),
        ('root = "r"\n[properties]\ndct:coverage = "t"', 3, "a key that has a colon in quotes"),
        ('root = "r"\n[properties]\n"own:shelf" = "t"', 3, "under [prefixes]"),
        ('root = "r"\n[properties]\nshelf = "t"', 3, "names no property"),
        ('root = "r"\n[record]\n"dct:coverage" = "t"', 3, "move it under [properties]"),
        (b'root = "r"\n# caf\xe9', 2, "save it as UTF-8"),
    ],
)
def test_a_wrong_mapping_is_refused_before_any_document_is_read(tmp_path, text, line, cure):
    with pytest.raises(ValueError, match=rf"own\.toml:{line}: .*{re.escape(cure)}"):
        dml_rdf.extract(tmp_path / "missing.xml", mappings=write(tmp_path, {"own.toml": text}))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_mapping_may_be_saved_as_notepad_saves_it(tmp_path, encoding):
    path = write(tmp_path, {"own.toml": 'root = "r"\r\n[record]\r\ntitle = "é"\r\n'.encode(encoding)})
    assert read("<r><é>T</é></r>", mappings=path, enrich=True).record["title"] == "T"


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from("a div * / // @ . .. ( ) [ ] | , 'x' 1 = - id( join( split( text() self:: x:".split())))
def test_any_xpath_is_refused_or_read(tmp_path_factory, tokens):
    mapping = (
        'root = "r"\n[record]\ntitle = "{0}"\n[sections]\neach = "{0}"\n[links]\nids = "{0}"\n[creators]\neach = "{0}"'
    )
    path = write(tmp_path_factory.getbasetemp(), {"any.toml": mapping.format("".join(tokens))})
    try:
        result = read('<r xmlns="urn:r" a="x"><a id="x">t<div/>u</a></r>', mappings=path, text=True)
    except ValueError as refusal:
        assert re.search(r"any\.toml:[35]: ", str(refusal))
    else:
        assert result.record["kind"] == "any"


def test_an_xpath_that_fails_on_a_document_loses_only_its_value(mapped):
    result = mapped("[record]\ntitle = \"t[count('a')]\"\nnumber = 't'", "<t>7</t>")
    assert graph_of(result) == turtle('<> a bibo:Document ; bibo:number "7" .')
    assert [(problem.code, problem.line) for problem in result.problems] == [("invalid-mapping", 3)]


def test_a_mapping_replaces_ours_of_its_name(tmp_path):
    path = write(tmp_path, {"mine.toml": 'name = "techrep1"\nroot = "other"'})
    kinds = [read(f"<{root}/>", mappings=path, enrich=True).record["kind"] for root in ("zprava", "other")]
    assert kinds == ["xml", "techrep1"]


def test_hints_name_the_option_that_would_help():
    (known, _), (unknown, _) = read("<zprava/>").problems, read("<recipe/>").problems
    assert (known.code, unknown.code) == ("known-type", "unknown-type")
    assert "--enrich" in known.message and "--mapping" in unknown.message
    assert read('<recipe><p property="dc:title">RDFa is enough</p></recipe>').problems == []


def test_a_missing_or_repeated_element_costs_nothing_else(mapped):
    result = mapped("[record]\ntitle = ['none', 'empty', 't']\ndate = 'd'", "<empty> </empty><t>one</t><t>two</t>")
    assert graph_of(result) == turtle('<> a bibo:Document ; dct:title "one" .')


@pytest.mark.parametrize(
    ("written", "date"),
    [
        ("v1.2, 3 March 2020", "2020-03-03"),
        ("01/02/2020", "2020"),
        ("<day>9</day><month>3</month><year>2020</year>", "2020-03-09"),
        ("<month>Mar</month><year>2020</year>", "2020-03"),
        ("<day>31</day><month>2</month><year>2020</year>", "2020-02"),
        ("<season>Spring</season><year>2020</year>", "2020"),
    ],
)
def test_a_date_is_as_precise_as_is_certain(mapped, written, date):
    assert mapped("[record]\ndate = 'd'", f"<d>soon</d><d>{written}</d>").record["date"] == date


@pytest.mark.parametrize(
    ("written", "date", "warns"),
    [
        *((text, "1850", False) for text in ("c. 1850", "1850-1855", "London, 1850")),
        *((text, "2020", True) for text in ("2020-02-30", "01/02/2020")),
        *((text, text, True) for text in ("MS 1234, undated", "box 1901", "before 1900")),
        ("0001-01-01", None, False),
    ],
)
def test_a_doubtful_date_gets_a_warning(mapped, written, date, warns):
    result = mapped("[record]\ndate = 'd'", f"<d>{written}</d>")
    assert (result.record["date"], codes(result.problems)) == (date, ["untyped-date"] * warns)


def test_replace_changes_each_value_which_keeps_its_line(mapped):
    mapping = """[record]\ntitle = "replace(t, ' ?[/:]$', '')"\nsubjects = "replace(s, '(.+), (.+)', '$2 $1')" """
    result = mapped(mapping, "<t>Eels /</t>\n<s>eels, glass</s>\n<s>weirs</s>")
    assert (result.record["title"], result.record["subjects"]) == ("Eels", ["glass eels", "weirs"])
    assert lines_of(result) == [("subject", 2), ("subject", 3), ("title", 1), ("type", 1)]


def test_any_other_property_may_be_stated_and_a_mapping_implies_enrich(mapped):
    mapping = """[prefixes]\nown = "urn:own:"
        [properties]\n"dct:coverage" = "p"\n"own:shelf" = ["none", "s"]\n"https://example.org/scan" = "s/@at" """
    body = '<p xml:lang="en">Fens</p><p>Wash</p><s at="https://example.org/1">B 7</s>'
    assert graph_of(mapped(mapping, body, enrich=False)) == turtle("""
        <> a bibo:Document ; dct:coverage "Fens"@en, "Wash" ; <urn:own:shelf> "B 7" ;
            <https://example.org/scan> <https://example.org/1> .""")


def test_names_keep_their_parts_and_a_body_is_never_split(mapped):
    mapping = """[creators]\neach = "p"\nfamily = "f"\ngiven = "g"\nsuffix = "s"\nbody = "@kind = 'firm'" """
    body = "<p><f>García Oller</f><g>Ana</g><g>M.</g><s>Jr.</s></p><p kind='firm'>Holt &amp; Webb</p>"
    assert graph_of(mapped(mapping, body)) == turtle("""
        <> a bibo:Document ; dct:creator _:a, _:b ; bibo:authorList (_:a _:b) .
        _:a a foaf:Agent, foaf:Person ; foaf:name "Ana M. García Oller Jr." ;
            foaf:familyName "García Oller" ; foaf:givenName "Ana M." .
        _:b a foaf:Agent, foaf:Organization ; foaf:name "Holt & Webb" .""")


def test_a_record_of_another_type_may_describe_the_document(mapped):
    mapping = "described_by = 'about/*'\n[record]\ntitle = 't'"
    record = mapped(mapping, "<t>Box</t><about><unknown/><zprava><nazev>Eels</nazev></zprava></about>").record
    assert (record["kind"], record["title"], record["type"]) == ("own", "Eels", "report")
    assert mapped(mapping, "<t>Box</t><about><unknown/></about>").record["title"] == "Box"


def test_punctuation_is_no_name(mapped):
    mapping = """[creators]\neach = "p"\nname = "concat(@family, ', ', @given)" """
    assert mapped(mapping, '<p/><p family="King" given="Ada"/>').record["creators"] == ["King, Ada"]


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("H<sub>2</sub>O\u00a0 is\n wet", "H₂O\u00a0 is wet"),
        ("<given>Ada</given><family>King</family>", "Ada King"),
        ("By <name><given>Ada</given><family>King</family></name>, 1843", "By Ada King, 1843"),
        ("<p><b>W</b><i>ord</i></p><p>one<p>two</p>three</p>", "Word one two three"),
        ("A<note>b</note>, c<x>d</x><x k=''>e</x><!-- f -->", "A, cd"),
    ],
)
def test_the_text_of_a_value(mapped, markup, text):
    mapping = "[record]\ntitle = 't'\n[text]\nblocks = 'p'\nnotes = 'note'\nskip = 'x[@k]'"
    assert mapped(mapping, f"<t>{markup}</t>").record["title"] == text


def test_functions_may_stand_in_conditions_and_sums(mapped):
    mapping = "[record]\ntitle = 't'\nnumber = 'count(id(t)) + count(t)'\n[text]\nskip = \"x[lower-case(.) = 'no']\""
    result = mapped(mapping, "<t>T <x>N<x>O</x></x></t>")
    assert (graph_of(result), result.problems) == (turtle('<> a bibo:Document ; dct:title "T" ; bibo:number "1" .'), [])


def test_a_person_may_be_an_empty_element(mapped):
    mapping = "[creators]\neach = 'by'\nname = 'id(@who) | @name'\norder = '@n'"
    body = '<by name="Ada"/><by/><by who="#b" n="1"/><person xml:id="b">Ben</person>'
    assert mapped(mapping, body).record["creators"] == ["Ben", "Ada"]


def test_headings_start_sections_and_a_repeated_id_names_one_part(mapped):
    mapping = "[sections]\neach = 'h'\nlevel = '@n'\ntitle = '.'\n[tables]\neach = 'tab'"
    body = '0<h n="1" id="a">A</h>1<h n="3" id="b">B</h><tab id="a">2</tab><h n="1" id="c">C</h>3'
    assert graph_of(mapped(mapping, body, text=True)) == turtle("""
        <> a bibo:Document ; schema:text "0" ; dct:hasPart <#a>, <#c> .
        <#a> a doco:Section ; schema:position 1 ; dct:title "A" ; schema:text "A 1" ; dct:hasPart <#b> .
        <#b> a doco:Section ; schema:position 1 ; dct:title "B" ; schema:text "B 2" ; dct:hasPart <#element(/1/3)> .
        <#element(/1/3)> a doco:Table ; schema:position 1 .
        <#c> a doco:Section ; schema:position 2 ; dct:title "C" ; schema:text "C 3" .""")


@pytest.mark.parametrize("rdfa", ["", NEEDS_EVENTS])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("gap", [1, 70_000])
def test_a_statement_has_the_line_where_its_start_tag_begins(mapped, rdfa, end, gap):
    body = '<!-- <a>\n--><![CDATA[<b>]]><t\nx=">"\n>T</t>\n<k>a,b</k>' + "\n" * gap + '<n\nv="1"/>' + rdfa
    mapping = "[record]\ntitle = 't'\nsubjects = 'split(k, \",\")'\nnumber = 'concat(\"no. \", n/@v)'"
    expected = [("number", gap + 5), ("subject", 5), ("subject", 5), ("title", 2), ("type", 1)]
    assert lines_of(mapped(mapping, body.replace("\n", end))) == expected


ELEMENTS = st.recursive(
    st.sampled_from(["word", " ", "\n", "&amp;", "&eacute;", "<!--c-->", "<![CDATA[<s>]]>", "<?p i?>"]),
    lambda inner: st.builds(
        lambda name, attribute, content: f"<{name}{attribute}>{''.join(content)}</{name}>",
        st.sampled_from("spth"),
        st.sampled_from(["", ' id="a"', '\n to="#a"', ' xml:lang="ca"']),
        st.lists(inner, max_size=4),
    ),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(ELEMENTS, max_size=5).map("".join))
def test_a_file_parsed_directly_gives_what_its_events_give(tmp_path_factory, body):
    mapping = 'root = "r"\n[sections]\neach = "//s"\ntitle = "t"\n[links]\naddresses = "//@to"\n[text]\nblocks = "p"'
    path = write(tmp_path_factory.getbasetemp(), {"both.toml": mapping})
    direct, by_events = (read(f"<r>{body}{end}</r>", mappings=path, text=True) for end in ("<x/>", NEEDS_EVENTS))
    assert list(direct.statements) == list(by_events.statements)


@pytest.mark.parametrize("rdfa", ['property="dc:source"', "property\n= 'dc:source'", 'x=">" property="dc:source"'])
def test_rdfa_is_read_beside_the_mapping(mapped, rdfa):
    result = mapped("[record]\ntitle = 't'", f"<t {rdfa}>T</t>")
    assert graph_of(result) == turtle('<> a bibo:Document ; dct:title "T" ; dct:source "T" .')


def test_a_mapped_document_may_nest_as_deep_as_any(mapped):
    result = mapped("[sections]\neach = '//s[not(s)]'", "<s>" * 1990 + "deep" + "</s>" * 1990, text=True)
    assert [str(s.object) for s in result.statements if s.predicate.endswith("text")] == ["deep"]


def test_a_search_finds_the_section_and_the_line_of_the_paragraph():
    with dml_rdf.Collection() as library:
        library.harvest(MINUTES, mappings=MINUTES / "minutes.toml", text=True)
        assert [(hit["section_title"], hit["line"]) for hit in library.search("metre")] == [
            ("Dredging the channel", 12)
        ]


def test_a_path_may_go_up_or_find_elements_by_an_attribute(mapped):
    mapping = """[creators]
        each = "g/a"
        order = "where('of', @id)"
        affiliation = "../aff | ../../aff"
    """
    body = """<g><a id="1">Ada</a><aff>Mill</aff></g><g><a id="2">Ben</a></g>
        <aff>Dock</aff><n of="1">9</n><n of="2">3</n>"""
    result = mapped(mapping, body)
    rows = result.query("SELECT ?a ?b { ?x foaf:name ?a ; schema:affiliation/foaf:name ?b }")
    assert sorted(f"{row[0]} {row[1]}" for row in rows) == ["Ada Dock", "Ada Mill", "Ben Dock"]
    assert result.record["creators"] == ["Ben", "Ada"]


def test_a_hidden_range_without_an_end_erases_nothing(mapped):
    mapping = '[record]\ntitle = "t"\n[hidden]\nfrom = "//cut"\nto = "id(@to)"'
    body = '<t>Eels <cut to="a"/>never <i>ever </i><end id="a"/>swim <cut to="b"/>far</t>'
    assert mapped(mapping, body).record["title"] == "Eels swim far"
