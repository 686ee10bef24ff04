"""The values and the text that the built-in mappings find in untidy documents."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read

from dml_rdf.record.text import without_tags

MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'.format
CO2 = MATH("\n<msub>\n<mi>CO</mi>\n<mn>2</mn>\n</msub>\n")
TEX = r"\documentclass{minimal}\usepackage{amsmath}\begin{document}$$w$$\end{document}"
ODF = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "style", "text")
)


def jats(body="", meta="", back=""):
    front = f"<journal-meta><journal-title>Coasts</journal-title></journal-meta><article-meta>{meta}</article-meta>"
    return f"<article><front>{front}</front><body><p>{body}</p></body><back>{back}</back></article>"


def tei(body="", titles="", source="", profile="", after=""):
    header = f"<fileDesc><titleStmt>{titles}</titleStmt><sourceDesc>{source}</sourceDesc></fileDesc>{profile}"
    text = f"<text><body><p>{body}</p></body></text>"
    return f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>{header}</teiHeader>{after}{text}</TEI>'


def docbook(body="", info="", after=""):
    return f'<article xmlns="http://docbook.org/ns/docbook"><info>{info}</info><para>{body}</para>{after}</article>'


def odt(body):
    styles = """<style:style style:name="Up"><style:text-properties style:text-position="super 58%"/></style:style>
        <style:style style:name="Down"><style:text-properties style:text-position="-33% 58%"/></style:style>
        <style:style style:name="Level"><style:text-properties style:text-position="0% 100%"/></style:style>
        <style:style style:name="Secret"><style:text-properties text:display="none"/></style:style>
        <style:style style:name="T1" style:parent-style-name="Secret"/>
        <style:style style:name="Mine" style:parent-style-name="Title"/>
        <style:style style:name="P1" style:parent-style-name="Mine"/>"""
    return f"""<office:document {ODF} office:mimetype="application/vnd.oasis.opendocument.text">
        <office:styles>{styles}</office:styles><office:body><office:text>{body}</office:text></office:body>
        </office:document>"""


def span(style, text):
    return f'<text:span text:style-name="{style}">{text}</text:span>'


def epub(metadata):
    return f"""<package xmlns="http://www.idpf.org/2007/opf" xmlns:opf="http://www.idpf.org/2007/opf"
        xmlns:dc="http://purl.org/dc/elements/1.1/"><metadata>{metadata}</metadata></package>"""


def dc(**elements):
    listed = {name: [texts] if isinstance(texts, str) else texts for name, texts in elements.items()}
    content = "".join(f"<dc:{name}>{text}</dc:{name}>" for name in listed for text in listed[name])
    return f"""<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/"
        xmlns:dc="http://purl.org/dc/elements/1.1/">{content}</dc>"""


def objects(markup, name):
    return [str(s.object) for s in read(markup, text=True).statements if s.predicate.endswith(name)]


TEXTS = [
    (jats("5 × 10<sup>−4</sup> V<sub><italic>max</italic></sub>"), "5 × 10⁻⁴ Vₘₐₓ"),
    (jats("K<sub>d</sub>, 10<sup>2.5</sup>, e<sup>x<sup>2</sup></sup>"), "K_d, 10^(2.5), e^(x²)"),
    (jats("Tide<sup>®</sup> eels<sup><xref rid='a'>1</xref>,<xref rid='b'>2</xref></sup> swim"), "Tide® eels¹,² swim"),
    (jats("a <bold><italic>Ca</italic><sup>2+</sup></bold> ion<sup/>"), "a Ca²⁺ ion"),
    (jats(f"at <inline-formula><tex-math>{TEX}</tex-math></inline-formula>."), "at w."),
    (
        jats(
            f"a <inline-formula><alternatives> <tex-math>{TEX}</tex-math> {CO2} </alternatives></inline-formula>-vent"
        ),
        "a CO₂-vent",
    ),
    (jats(MATH("<semantics><mi>w</mi><annotation>{w}</annotation></semantics>")), "w"),
    (jats(MATH("<mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><msqrt><mn>2</mn></msqrt></mfrac>")), "(a+1)/(√2)"),
    (jats(MATH("<mfenced open='|' close='|'><msubsup><mi>x</mi><mi>i</mi><mn>2</mn></msubsup></mfenced>")), "|xᵢ²|"),
    (tei("M<hi rend='sup'>r</hi> H<hi rendition='#sub'>2</hi>O <hi rend='italic'>2</hi>"), "Mʳ H₂O 2"),
    (tei(f"at <formula notation='TeX'>{TEX}</formula>"), "at w"),
    (tei("har<choice>\n<sic>v</sic>\n<corr>b</corr>\n</choice>our"), "harbour"),
    (tei("har<subst><add>b</add><del>v</del></subst>our"), "harbour"),
    (tei("har<app><rdg>b</rdg> <rdg>v</rdg></app>our"), "harbour"),
    (tei("<hi>har&#xAD;</hi>\n<pb/><lb/>bour"), "harbour"),
    (tei("Yours<signed>Odile</signed>Hull<note place='inline'>late</note>"), "Yours Odile Hull late"),
    (tei("by <name>\n<forename>Jon</forename>\n<surname>Berg</surname>\n</name>, who"), "by Jon Berg, who"),
    (docbook("10<superscript>4</superscript> H<subscript>2</subscript>O"), "10⁴ H₂O"),
    (docbook(f"a <inlineequation><alt>CO_2</alt>{CO2}</inlineequation> vent"), "a CO₂ vent"),
    (odt(f"<text:p>10{span('Up', 4)} H{span('Down', 2)}O {span('Level', 2)}{span('T1', 'x')}</text:p>"), "10⁴ H₂O 2"),
    (dc(description="&lt;p>10&lt;sup>4&lt;/sup> &amp;amp; more&lt;/p>"), "10⁴ & more"),
]


@pytest.mark.parametrize(("markup", "text"), TEXTS, ids=[text for _, text in TEXTS])
def test_the_text_says_what_the_document_says(markup, text):
    assert objects(markup, "/text") == [text]


@pytest.mark.parametrize(
    "markup",
    [
        jats(
            back="""<ref><label>[1]</label><mixed-citation><name>
            <surname>Berg</surname><given-names>J</given-names>
            </name>, <year>1999</year>.</mixed-citation></ref>"""
        ),
        jats(
            back="<ref><label>[1]</label><citation><collab>Berg J</collab><x>, </x><year>1999.</year></citation></ref>"
        ),
        docbook(
            after="""<bibliomixed><abbrev>[1]</abbrev> <authorgroup><author>Berg J</author></authorgroup>,
            <pubdate>1999</pubdate>.</bibliomixed>"""
        ),
    ],
    ids=["mixed", "elements", "docbook"],
)
def test_an_entry_of_a_bibliography_keeps_its_label_and_punctuation(markup):
    assert objects(markup, "bibliographicCitation") == ["[1] Berg J, 1999."]


@pytest.mark.parametrize(
    "markup",
    [
        jats(
            meta="""<contrib-group><contrib><name-alternatives><name><surname>García Oller</surname>
            <given-names>Ana</given-names></name><name><surname>Гарсия</surname></name></name-alternatives></contrib>
            <contrib><collab>Holt &amp; Webb</collab></contrib></contrib-group>"""
        ),
        tei(
            titles="""<author role="corresp"><persName><surname>García</surname> <surname>Oller</surname>,
            <forename>Ana</forename></persName></author><author><orgName>Holt &amp; Webb</orgName></author>"""
        ),
        tei(
            source="""<bibl><author role="corresp">Ana <surname>García Oller</surname> (1811-1879)</author>
            <author><name type="org">Holt &amp; Webb</name></author></bibl>"""
        ),
        docbook(
            info="""<author><personname><surname>García Oller</surname><firstname>Ana</firstname></personname></author>
            <author><orgname>Holt &amp; Webb</orgname></author>"""
        ),
    ],
    ids=["jats", "tei", "tei-source", "docbook"],
)
def test_the_parts_of_a_name_and_a_body_are_as_the_source_marks_them(markup):
    assert objects(markup, "/name") == ["Ana García Oller", "Holt & Webb"]
    assert objects(markup, "Name") == ["García Oller", "Ana"]
    assert objects(markup, "#type").count("http://xmlns.com/foaf/0.1/Organization") == 1


def test_an_epubs_form_for_filing_counts_only_if_it_is_the_name_inverted():
    markup = epub("""<dc:creator opf:file-as="García Oller, Ana">Ana García Oller</dc:creator>
        <dc:creator opf:file-as="Berg, Jon &amp; Holt, Mira">Jon Berg</dc:creator>
        <dc:creator id="c">Mira van Holt</dc:creator><meta refines="#c" property="file-as">van Holt, Mira</meta>""")
    assert objects(markup, "familyName") == ["García Oller", "van Holt"]


@pytest.mark.parametrize(
    "markup",
    [
        jats(meta="<volume>12</volume><issue>3</issue><fpage>45</fpage><lpage>67</lpage>"),
        tei(
            source="""<biblStruct><analytic><title>Eels</title></analytic><monogr><title level="j">Coasts</title>
            <imprint><biblScope unit="volume">12</biblScope><biblScope unit="issue">3</biblScope>
            <biblScope unit="page" from="45" to="67"/></imprint></monogr></biblStruct>"""
        ),
        docbook(
            info="""<biblioset relation="journal"><title>Coasts</title><volumenum>12</volumenum></biblioset>
            <issuenum>3</issuenum><artpagenums>45-67</artpagenums>"""
        ).replace("<article", '<article class="journalarticle"'),
        dc(type=["Text", "article"], source="Coasts 12(3), 45-67"),
        dc(type="info:eu-repo/semantics/article", source=["1234-5678", "Coasts; Vol. 12 No. 3 (2020); 45-67"]),
    ],
    ids=["jats", "tei", "docbook", "oai_dc", "ojs"],
)
def test_where_an_article_appeared(markup):
    record = read(markup, enrich=True).record
    found = [record[name] for name in ("type", "container", "volume", "issue", "pages")]
    assert found == ["article-journal", "Coasts", "12", "3", "45-67"]


PRINT_FIRST = """<pub-date date-type="pub" publication-format="print"><year>2021</year></pub-date>
    <pub-date date-type="pub" publication-format="electronic"><year>2020</year></pub-date>"""
DIGITISED = "<bibl><date>April, 2015</date></bibl>"
WRITTEN = '<standOff><listEvent><event type="written" notBefore="1606"/></listEvent></standOff>'
CREATED = '<profileDesc><creation><date when="{}"/></creation></profileDesc>'.format
DOIS = """<biblStruct><analytic><title>Eels</title></analytic><monogr><idno type="DOI">10.5555/book</idno></monogr>
    <idno type="MD5">00ff</idno><idno type="DOI">10.5555/eels</idno></biblStruct>"""
NOTICES = "<legalnotice><para>Tide is a trademark.</para><para>Use it under the Tide License.</para></legalnotice>"
ABSTRACT = "We counted glass eels at three sluices."
REPOSITORY = "https://repo.example/7/"
VALUES = [
    (jats(meta=PRINT_FIRST), "date", "2020"),
    (jats(meta="<elocation-id>e7</elocation-id>"), "pages", "e7"),
    (tei(source=DIGITISED, after=WRITTEN), "date", "1606"),
    (tei(source=DIGITISED, profile=CREATED(1606)), "date", "1606"),
    (tei(source=DIGITISED, profile=CREATED(2013)), "date", "2015-04"),
    (tei(source=DOIS), "identifiers", ["https://doi.org/10.5555/eels"]),
    (tei(titles="<title>Of &lt;i>Zostera&lt;/i> at p &lt; 1</title>"), "title", "Of Zostera at p < 1"),
    (tei(titles=f"<title>Near {CO2} vents</title>"), "title", "Near CO₂ vents"),
    (docbook(info="<title>Use <literal>&lt;b>x&lt;/b></literal></title>"), "title", "Use <b>x</b>"),
    (docbook(info=NOTICES), "license", "Use it under the Tide License."),
    (odt('<text:p>Draft</text:p><text:p text:style-name="P1">Plan</text:p>'), "title", "Plan"),
    (epub("<dc:rights>Open Access</dc:rights>"), "license", None),
    (epub('<meta name="calibre:series" content="Tides"/>'), "container", "Tides"),
    (dc(rights=["http://purl.org/coar/access_right/c_abf2", "openAccess", "CC BY"]), "license", "CC BY"),
    (dc(description=["Thesis (Ph. D.), University of Saltmere, 2005", ABSTRACT]), "description", ABSTRACT),
    (dc(title="R&amp;D &amp;amp; eels&amp;#8217; &amp;copy"), "title", "R&D & eels’ &copy"),
    (dc(identifier=REPOSITORY + "1/a.pdf", relation=["https://other.example/", REPOSITORY]), "url", REPOSITORY),
    (dc(identifier=[REPOSITORY + "a.PDF", REPOSITORY]), "url", REPOSITORY),
    (dc(creator=["Holt, Mira; Berg, Jon"]), "creators", ["Holt, Mira", "Berg, Jon"]),
    (dc(source="Digitised from the copy of 1850"), "container", None),
]


@pytest.mark.parametrize(("markup", "field", "value"), VALUES, ids=[f"{row[1]}-{row[2]}" for row in VALUES])
def test_the_right_value_among_others(markup, field, value):
    result = read(markup, enrich=True)
    assert (result.record[field], result.problems) == (value, [])


def test_dublin_core_loses_no_value():
    names = "title creator subject description publisher contributor type format identifier source language relation"
    elements = {name: [f"{name} one", f"{name} two"] for name in [*names.split(), "coverage", "rights"]}
    elements["date"] = ["1999", "2020-01-01T10:00:00Z"]
    stated = {str(statement.object) for statement in read(dc(**elements), enrich=True).statements}
    assert {text for texts in elements.values() for text in texts} <= stated


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from("<sup> </sup> <sub> <math> </math> <msub> <mi> </i> &amp; &#0; < x 2".split())))
def test_pasted_markup_gives_plain_text(pieces):
    text = without_tags("".join(pieces) + "</p>")
    assert "</p>" not in text and "\n" not in text


NAMES = "<name><surname>Holt</surname><given-names>M</given-names></name><name><surname>Ode</surname></name>"
ENTRIES = {
    "jats": jats(
        back=f"""<ref-list><ref><label>7</label><element-citation><person-group>{NAMES}</person-group>
        <source>Eels</source><year>2001</year></element-citation></ref></ref-list>"""
    ),
    "tei": tei(
        """<listBibl><biblStruct n="7"><monogr><author>Holt M</author><author>Ode</author><title>Eels</title>
        <imprint><date when="2001"/></imprint></monogr></biblStruct></listBibl>"""
    ),
    "docbook": docbook(
        after="""<bibliography><biblioentry><abbrev>7</abbrev><authorgroup><author>Holt M</author><author>Ode</author>
        </authorgroup><title>Eels</title><pubdate>2001</pubdate></biblioentry></bibliography>"""
    ),
}


@pytest.mark.parametrize("kind", ENTRIES)
def test_an_entry_of_elements_alone_gets_commas_and_keeps_its_label(kind):
    statements = read(ENTRIES[kind], enrich=True).statements
    entries = [str(one.object) for one in statements if one.predicate.endswith("bibliographicCitation")]
    assert entries == ["7 Holt M, Ode, Eels, 2001"]


def test_a_footnote_mark_is_raised_and_a_date_may_be_an_attribute():
    dates = (
        '<pub-date pub-type="ppub"><year>2021</year></pub-date><pub-date pub-type="epub" iso-8601-date="2020-11-05"/>'
    )
    result = read(jats('In 1990<xref ref-type="fn">1</xref> it rained.', dates), text=True)
    assert result.record["date"] == "2020-11-05"
    assert "In 1990¹ it rained." in [str(one.object) for one in result.statements]


def test_a_label_is_given_once_even_if_the_entry_begins_with_its_digits():
    markup = tei('<listBibl><bibl n="1">1993 report</bibl><bibl n="2">[2] Eels</bibl></listBibl>')
    assert objects(markup, "bibliographicCitation") == ["1 1993 report", "[2] Eels"]
