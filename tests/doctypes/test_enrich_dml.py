"""What enrichment makes of DML."""

import io
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BASE, DML, PREFIXES, codes, dml, graph_of, read, turtle, write

import dml_rdf
from dml_rdf.doctypes.dml.names import DML_ELEMENTS

STRUCTURE = ("rdf:type", "dct:hasPart", "schema:position")


def iri(curie):
    prefix, _, name = curie.partition(":")
    return PREFIXES[prefix] + name


def enriched(body, attributes="", **options):
    return read(dml(body, attributes), **{"enrich": True, "ignore": ["missing-title"]} | options)


def beyond_structure(result):
    """The graph without types, nesting and positions."""
    lines = result.serialize("ntriples").splitlines()
    return turtle("\n".join(line for line in lines if line.split()[1][1:-1] not in map(iri, STRUCTURE)))


def values(result, predicate):
    found = [s for s in result.statements if str(s.predicate) == iri(predicate)]
    return [(str(s.subject).removeprefix(BASE), str(s.object).removeprefix(BASE)) for s in found]


def test_parts_are_named_typed_nested_and_ordered():
    result = enriched(
        """<title>Book</title>
        <section xml:id="one" role="chapter" status="draft"><title>One</title>
          <p xml:id="p">Text</p>
          <list><item><figure><title>Map</title></figure></item></list>
          <table><title>Tides</title><summary>By month</summary><group><title>May</title></group></table>
          <note role="footnote">Aside</note><note role="tip"><title>No part</title></note>
          <metadata><section xml:id="hidden"><title>No part</title></section></metadata>
        </section>
        <example/>""",
        'xml:lang="en"',
    )
    assert graph_of(result) == turtle("""
        <> a bibo:Document; dct:language "en"; dct:title "Book"@en; dct:hasPart <#one>, <#element(/1/3)> .
        <#one> a doco:Section, doco:Chapter; schema:position 1; dct:title "One"@en; schema:creativeWorkStatus "draft";
            dct:hasPart <#p>, <#element(/1/2/3/1/1)>, <#element(/1/2/4)>, <#element(/1/2/5)> .
        <#p> a bibo:DocumentPart; schema:position 1 .
        <#element(/1/2/3/1/1)> a doco:Figure; schema:position 2; dct:title "Map"@en .
        <#element(/1/2/4)> a doco:Table; schema:position 3; dct:title "Tides"@en; dct:description "By month"@en .
        <#element(/1/2/5)> a doco:Footnote; schema:position 4 .
        <#element(/1/3)> a bibo:DocumentPart; schema:position 2 .""")


@pytest.mark.parametrize(
    ("role", "kinds"),
    [
        ("part", ["Part"]),
        ("appendix", ["Appendix"]),
        ("abstract", ["Abstract"]),
        ("toc", ["TableOfContents"]),
        ("license", []),
    ],
)
def test_a_role_adds_a_type(role, kinds):
    types = values(enriched(f'<section xml:id="s" role="{role}"/>'), "rdf:type")
    assert types[1:] == [("#s", iri("doco:" + kind)) for kind in ["Section", *kinds]]


SECTION = '<section xml:id="s">{}</section>'
RULES = {
    "an item has its titles, or else its text": (
        """<list><item xml:id="a">An <em>item</em></item>
        <item xml:id="b"><title>Hue</title><title xml:lang="fr">Ton</title><p>Text</p></item></list>""",
        '<#a> rdfs:label "An item" . <#b> dct:title "Hue", "Ton"@fr .',
    ),
    "a link comes from the enclosing part": (
        '<p href="a"/><section xml:id="s"><p><span href="#x"/></p><p xml:id="p" href="b"/></section>',
        "<> dct:references <a> . <#s> dct:references <#x> . <#p> dct:references <b> .",
    ),
    "an object of RDFa is no reference": (
        '<p rel="ex:a" href="a"/><p rev="ex:b" href="b"/><p rel="ex:c"><span href="c"/></p>',
        "<> ex:a <a>; ex:c <c> . <b> ex:b <> .",
    ),
    "a link that RDFa passes over is a reference": (
        '<p rel="ex:a" resource="r" href="a"/><p rel="" href="b"/><p property="ex:c" href="c">C</p>',
        '<> ex:a <r>; dct:references <a>, <b>, <c> . <c> ex:c "C" .',
    ),
    "quotations": (
        SECTION.format('<quote citation="a"/><quote><p href="b"/><citation><span href="c"/></citation></quote>'),
        "<#s> cito:includesQuotationFrom <a>, <c>; dct:references <b> .",
    ),
    "media": (
        '<figure xml:id="f" xml:lang="en"><object src="map.svg" type="image/svg+xml"/><object/></figure>',
        '<#f> schema:associatedMedia <map.svg> . <map.svg> dct:format "image/svg+xml" .',
    ),
    "abbreviations": (
        '<p xml:lang="en"><abbr content="High water">HW</abbr><abbr about="[ex:lw]">LW</abbr><abbr>etc.</abbr></p>',
        """<> schema:mentions [ skos:prefLabel "High water"@en; skos:altLabel "HW"@en ], ex:lw .
        ex:lw skos:altLabel "LW"@en .""",
    ),
    "deleted content": (
        """<title>A <em status="deleted">bad </em>book</title>
        <p status="deleted" property="ex:a" href="x"><span property="ex:b">b</span></p>
        <p property="ex:c" datatype="xsd:string">c<em status="deleted">d</em></p><section><title>S</title></section>""",
        '<> dct:title "A book"; ex:c "c"^^xsd:string . <#element(/1/4)> dct:title "S" .',
    ),
    "the default subject is the nearest major part": (
        """<section xml:id="s" property="ex:own" content="1"><p property="ex:a"><span property="ex:b">2</span></p>
        <figure xml:id="f"><p xml:id="p" rel="ex:c" resource="r"/></figure><p property="ex:d">3</p></section>
        <p property="ex:e">4</p>""",
        '<#s> ex:own "1"; ex:a "2"; ex:b "2"; ex:d "3" . <#f> ex:c <r> . <> ex:e "4" .',
    ),
    "metadata describes its parent if that is a part": (
        SECTION.format("""<p xml:id="p"><metadata><span property="ex:a">1</span></metadata></p>
        <p><metadata property="ex:b" content="2"/></p>"""),
        '<#p> ex:a "1" . <#s> ex:b "2" .',
    ),
    "a subject that an element set stays": (
        """<section><metadata about=""><p property="ex:a">1</p></metadata></section>
        <section about="x"><section><metadata><p property="ex:b">2</p></metadata></section></section>
        <note about=""><figure><p property="ex:c">3</p></figure></note>""",
        '<> ex:a "1"; ex:c "3" . <x> ex:b "2" .',
    ),
    "a fragment ignores nested bases": (
        """<section xml:id="s" xml:base="https://else.example/a"><p about="#t" rel="ex:a" href="#u"/>
        <p href="#v"/><p href="w"/><figure xml:id="f"><p property="ex:b">1</p></figure></section>""",
        '<#t> ex:a <#u> . <#s> dct:references <#v>, <https://else.example/w> . <#f> ex:b "1" .',
    ),
    "a value with markup is its text": (
        """<note property="ex:a"><p>H<sub>2</sub>O,\n  wet</p><p>and&#160;cold<metadata>no</metadata></p></note>
        <p property="ex:b">a <em property="ex:c">b</em></p>""",
        '<> ex:a "H₂O, wet and\u00a0cold"; ex:b "a b"; ex:c "b" .',
    ),
    "a list is a value for each item": (
        """<note property="ex:a"> <list><title>No</title><item>1</item><item xml:lang="fr"><p>2</p><p>3</p></item>
        <item/><item status="deleted">4</item></list> </note>
        <list property="ex:b"><item>5</item><item>6<list><item>7</item></list></item></list>
        <note property="ex:c"><p>Take</p><list><item>8</item><item>9</item></list></note>""",
        '<> ex:a "1", "2 3"@fr; ex:b "5", "6 7"; ex:c "Take 8 9" .',
    ),
    "dates get their types": (
        """<section xml:id="s" xml:lang="en"><p property="dct:created"> 2009-01-02 </p><p property="dct:valid">2009</p>
        <p property="dct:issued" content="2009-01"/><p property="dct:modified">2009-01-02T10:30+0100</p>
        <p property="ex:a">2009-01-02</p><p property="dct:date" datatype="xsd:string">2009</p></section>""",
        """<#s> dct:created "2009-01-02"^^xsd:date; dct:valid "2009"^^xsd:gYear; dct:issued "2009-01"^^xsd:gYearMonth;
        dct:modified "2009-01-02T10:30:00+01:00"^^xsd:dateTime; ex:a "2009-01-02"@en; dct:date "2009"^^xsd:string .""",
    ),
    "bare URLs become links": (
        """<p property="dct:license"> https://a.example/ </p><p property="dct:identifier">https://b.example/</p>
        <p property="dct:source">see https://c.example/</p>""",
        '<> dct:license <https://a.example/>; dct:identifier "https://b.example/"; dct:source "see https://c.example/".',
    ),
    "creators become agents": (
        """<list xml:lang="en" property="dct:creator"><item>Ada</item><item>Ben</item></list>
        <p rel="dct:creator" resource="cleo"/><p property="dct:creator">Ada</p>""",
        '<> dct:creator [ foaf:name "Ada" ], [ foaf:name "Ben" ], <cleo> .',
    ),
    "Dublin Core 1.1 fills what the document lacks": (
        """<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><p property="dc:creator">Ada</p>
        <p property="dc:date">2009</p><p property="dc:title">Old</p><p property="dct:title">New</p></metadata>""",
        """@prefix dc: <http://purl.org/dc/elements/1.1/> . <> dc:creator "Ada"; dct:creator [ foaf:name "Ada" ];
        dc:date "2009"^^xsd:gYear; dct:date "2009"^^xsd:gYear; dc:title "Old"; dct:title "New" .""",
    ),
    "the document gets its most telling date": (
        '<p property="dct:modified">2011</p><p property="dct:created">2010</p>',
        '<> dct:modified "2011"^^xsd:gYear; dct:created "2010"^^xsd:gYear; dct:date "2010"^^xsd:gYear .',
    ),
    "its own date stays the only one": (
        '<p property="dct:issued">2011</p><p property="dct:date">2010</p>',
        '<> dct:issued "2011"^^xsd:gYear; dct:date "2010"^^xsd:gYear .',
    ),
    "foreign elements are not DML's, but unqualified ones are": (
        '<ex:title>No</ex:title><ex:section><title>No</title></ex:section><title xmlns="">Yes</title>',
        '<> dct:title "Yes" .',
    ),
}


@pytest.mark.parametrize(("body", "expected"), RULES.values(), ids=RULES)
def test_rule(body, expected):
    result = enriched(body)
    assert beyond_structure(result) == turtle(expected)
    assert result.problems == []


def test_the_roots_id_means_the_document_at_the_roots_base():
    result = enriched(
        SECTION.format('<p href="#book"/><p about="#book" property="ex:a">1</p>'),
        'xml:id="book" xml:base="https://else.example/b#top"',
    )
    assert beyond_structure(result) == turtle('<#s> dct:references <> . <> ex:a "1" .', "https://else.example/b")


@pytest.mark.parametrize("rdfa", ["1.0", "1.1"])
def test_a_part_with_only_typeof_is_the_typed_resource(rdfa):
    body = """<section xml:id="s" typeof="ex:A"><p property="ex:a">1</p></section><p typeof="ex:B"/>
        <p xml:id="p" typeof="ex:C" resource="r"/>"""
    assert graph_of(enriched(body, rdfa=rdfa)) == turtle("""
        <> a bibo:Document; dct:hasPart <#s>, <#p> . <#s> a doco:Section, ex:A; schema:position 1; ex:a "1" .
        [] a ex:B . <#p> a bibo:DocumentPart; schema:position 2 . <r> a ex:C .""")


def test_rdfa_1_1_keeps_its_resource_values_and_lists():
    body = """<span property="ex:a" href="a"/><p property="ex:b" typeof="ex:B"><span property="ex:c">1</span></p>
        <p property="ex:d" inlist=""> 2 </p><list property="ex:d" inlist=""><item>3</item><item>4</item></list>"""
    assert beyond_structure(enriched(SECTION.format(body), rdfa="1.1")) == turtle(
        '<#s> ex:a <a>; ex:b [ ex:c "1" ]; ex:d ("2" "3" "4") .'
    )


@pytest.mark.parametrize("rdfa", ["1.0", "1.1"])
def test_an_xml_literal_stays_as_written(rdfa):
    body = """<note property="ex:a" datatype="rdf:XMLLiteral"><figure typeof="ex:A" xml:base="b">
        <p property="ex:b" href="#x">1</p></figure></note>"""
    assert values(enriched(body, rdfa=rdfa), "ex:a") == values(read(dml(body), rdfa=rdfa), "ex:a") != []


def test_what_rdfa_and_the_markup_both_say_comes_once():
    body = '<section xml:id="s" typeof="doco:Section"><title property="dct:title">A\n <em>b</em></title></section>'
    result = enriched(body, prefixes=PREFIXES)
    assert values(result, "dct:title") == [("#s", "A b")]
    assert values(result, "rdf:type")[1:] == [("#s", iri("doco:Section"))]


def test_text_leaves_out_subsections_metadata_and_deletions():
    body = """<title>Book</title><p>Intro</p><section xml:id="s"><title>One</title><metadata><p>no</p></metadata>
        <ex:code>a</ex:code><ex:code>b</ex:code><section xml:id="t"><p>In<em>n</em>er</p></section>
        <figure><p>after<span status="deleted">no</span><quote>wards</quote></p></figure></section>"""
    assert values(enriched(body, enrich=False, text=True), "schema:text") == [
        ("#t", "Inner"),
        ("#s", "One a b afterwards"),
        ("", "Book Intro"),
    ]
    assert values(enriched(body), "schema:text") == []


def test_included_files(tmp_path):
    files = {
        "book.dml": dml('<title>B</title>\n<xi:include href="in/one.dml"/><xi:include href="in/about.dml"/>'),
        "in/one.dml": dml(
            """<title>One</title>
            <figure xml:id="f"><metadata about=""><list property="ex:a">
            <item>1</item></list></metadata><object src="map.png"/></figure>
            <xi:include href="code.txt" parse="text"/>""",
            root="section",
        ),
        "in/about.dml": dml('<p property="ex:b">2</p>', 'about=""', root="metadata"),
        "in/code.txt": "listing",
    }
    result = dml_rdf.extract(write(tmp_path, files), base=BASE, text=True)
    assert beyond_structure(result) == turtle("""
        <> <http://www.w3.org/ns/prov#wasDerivedFrom> <in/about.dml>, <in/one.dml> .
        <> dct:title "B"; schema:text "B"; ex:b "2" . <#f> schema:associatedMedia <in/map.png> .
        <#element(/1/2)> dct:title "One"; ex:a "1"; schema:text "One listing" .""")
    places = {str(s.object): (s.source.removeprefix(f"{tmp_path}/"), s.line) for s in result.statements}
    assert places["One"] == places["One listing"] == ("in/one.dml", 1)
    assert places[BASE + "#f"] == ("in/one.dml", 2)
    assert [s.line for s in result.statements if str(s.predicate) == iri("ex:a")] == [3]


def test_a_text_include_is_opened_only_for_a_literal(tmp_path):
    book = write(tmp_path, {"book.dml": dml('<title>B</title><p><xi:include href="gone.txt" parse="text"/></p>')})
    assert dml_rdf.extract(book, enrich=True).problems == []
    assert codes(dml_rdf.extract(book, text=True).problems) == ["include-failed"]


def test_only_the_islands_of_a_foreign_file_count():
    markup = f"""<sheet><title>No</title><table xml:id="no"><a href="no">no</a></table>
        <note {DML} xml:id="n"><title>Yes</title><p href="yes"/></note></sheet>"""
    assert graph_of(read(markup, host="dml", text=True)) == turtle("""
        <> a bibo:Document; dct:hasPart <#n>; schema:text "Yes" .
        <#n> a bibo:DocumentPart; schema:position 1; dct:title "Yes"; dct:references <yes> .""")


def test_the_first_drafts_namespace_and_a_bare_fragment():
    expected = turtle('<> a bibo:Document; dct:title "T" .')
    draft = '<dml xmlns="http://purl.oclc.org/NET/dml/1.0"><title>T</title></dml>'
    assert graph_of(read(draft, enrich=True)) == expected
    assert graph_of(read("<section><title>T</title></section>", host="dml", enrich=True)) == expected


@pytest.mark.parametrize("written", ["2.1.2009", "2009-02-30", "20090102", "spring"])
def test_bad_input_loses_only_one_value(written):
    body = f'<title>B</title>\n<p><section xml:id="s">\n<p property="dct:created">{written}</p></section></p>'
    result = read(dml(body), enrich=True)
    assert beyond_structure(result) == turtle(f'<> dct:title "B" . <#s> dct:created "{written}" .')
    assert [(p.code, p.line) for p in result.problems] == [("missing-title", 2), ("untyped-date", 3)]


def test_nested_values_are_charged_to_the_limit():
    with pytest.raises(dml_rdf.DocumentError, match="literal text"):
        enriched('<p property="ex:a">' * 1500 + "x" * 100_000 + "</p>" * 1500)


def test_deep_nesting():
    assert len(values(enriched("<section>" * 1500 + "</section>" * 1500), "dct:hasPart")) == 1500


def test_memory_does_not_follow_the_file():
    def peak(count):
        sections = "".join(
            f'<section><title>{n}</title><p href="#{n}">{"x" * 2000}</p></section>' for n in range(count)
        )
        file = io.BytesIO(dml("<title>B</title>" + sections).encode())
        tracemalloc.start()
        assert sum(1 for _ in dml_rdf.iter_statements(file, base=BASE, text=True)) == 6 * count + 3
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(6000) - peak(3000) < 3000 * 1000


ATTRIBUTES = [
    *['xml:id="a"', 'about=""', 'typeof="ex:T"', 'property="ex:p dct:creator"', 'rel="ex:r"', 'href="#a"', 'inlist=""'],
    *['status="deleted"', 'xml:base="b"', 'datatype="rdf:XMLLiteral"', 'content="c"', 'role="footnote"', 'src="s"'],
]
ELEMENTS = st.recursive(
    st.sampled_from(["", " ", "text"]),
    lambda inner: st.builds(
        lambda name, attributes, children: f"<{name} {' '.join(attributes)}>{''.join(children)}</{name}>",
        st.sampled_from([*sorted(DML_ELEMENTS), "list", "item", "section"]),
        st.lists(st.sampled_from(ATTRIBUTES), unique=True, max_size=3),
        st.lists(inner, max_size=3),
    ),
)


@given(ELEMENTS, st.sampled_from(["1.0", "1.1"]))
def test_no_element_disturbs_what_follows_it(element, rdfa):
    result = enriched(f'<p>{element}</p><p property="ex:last">end</p>', rdfa=rdfa, text=True)
    assert values(result, "ex:last") == [("", "end")]
    assert values(result, "schema:text")[-1][1].endswith("end")
    assert len(values(result, "dct:hasPart")) == len(values(result, "schema:position"))


def test_the_real_book(real):
    result = dml_rdf.extract(real / "dml/specification/dml-1.0.xml", base=BASE, text=True, include_root=real / "dml")
    sections = {subject for subject, kind in values(result, "rdf:type") if kind == iri("doco:Section")}
    assert len(sections) == 68
    assert sections <= dict(values(result, "dct:title")).keys() & dict(values(result, "schema:position")).keys()
    assert sections <= {part for _, part in values(result, "dct:hasPart")}
    assert len(values(result, "dct:subject")) == 6
    described = [subject for subject, text in values(result, "dct:description") if text == "An abbreviated form."]
    assert described == ["#element-abbr"]
    assert ("#relaxng", "http://www.relaxng.org/") in values(result, "dct:references")
    mentioning = [subject for subject, text in values(result, "schema:text") if "copyleft" in text]
    assert mentioning == ["#Preamble", "#FutureRevisions", "#Relicensing"]
    assert result.problems == []


def test_raised_text_and_formulas_do_not_run_on():
    formula = """<math xmlns="http://www.w3.org/1998/Math/MathML"><semantics><msup><mi>x</mi><mn>2</mn></msup>
        <annotation>x^2</annotation></semantics></math>"""
    title = f"<title>10<sup><em>4</em></sup> cells of H<sub>2</sub>O in {formula} days</title>"
    assert read(dml(title), enrich=True).record["title"] == "10⁴ cells of H₂O in x² days"
