"""Techrep2 reports."""

import pytest
from support import EXAMPLES, PREFIXES, codes, graph_of, read, run, turtle

TITLE = "<title>T</title>"
DEFAULTS = '<> a bibo:Report; schema:creativeWorkStatus "proof"; dct:language "en"; dct:title "T"@en .'


def report(content, attributes="", **options):
    return read(f'<report xmlns="http://cesnet.cz/ns/techrep/base/2.0" {attributes}>{content}</report>', **options)


def test_the_front_matter_needs_no_option():
    content = """<title short="Vodočty">Vodočty <em>na</em> řece<footnote>Ne</footnote></title>
        <authors><affiliation xml:id="a">Ústav</affiliation>
          <author affil="a b" email="ada@example.org">Ada\n Novák</author><author>Ben</author>
          <email>ben@example.org</email><affiliation xml:id="b">Škola</affiliation></authors>
        <date>5. 2. 2010</date><keywords xml:lang="en">river gauge,\n tides, </keywords>
        <abstract><p>Jedna.</p><p>Dvě<br/>tři<index silent="true">ne</index>.</p></abstract>
        <body><h1>Úvod</h1><p><a href="x">x</a></p></body>"""
    result = report(content, 'xml:lang="cs" number="1/2010" status="final"')
    assert graph_of(result) == turtle("""
        <> a bibo:Report; bibo:number "1/2010"; schema:creativeWorkStatus "final"; dct:language "cs";
          dct:title "Vodočty na řece"@cs; bibo:shortTitle "Vodočty"@cs; dct:abstract "Jedna. Dvě tři."@cs;
          dct:subject "river gauge"@en, "tides"@en; dct:dateSubmitted "2010-02-05"^^xsd:date;
          dct:creator _:ada, _:ben; bibo:authorList (_:ada _:ben) .
        _:ada a foaf:Person; foaf:name "Ada Novák"; foaf:mbox <mailto:ada@example.org>; schema:affiliation <#a>, <#b> .
        _:ben a foaf:Person; foaf:name "Ben"; foaf:mbox <mailto:ben@example.org> .
        <#a> a foaf:Organization; foaf:name "Ústav" . <#b> a foaf:Organization; foaf:name "Škola" .""")
    assert result.problems == []


@pytest.mark.parametrize("written", ["February 2010", "2010-02-15", "31.2.2010", "15.2.10"])
def test_a_date_in_another_spelling_stays_text(written):
    result = report(f"{TITLE}\n<date>{written}</date>")
    assert graph_of(result) == turtle(f'{DEFAULTS} <> dct:dateSubmitted "{written}"@en .')
    assert [(problem.code, problem.line) for problem in result.problems] == [("untyped-date", 2)]


def test_a_broken_report_loses_only_what_is_broken():
    result = report("""<body><author affil="gone" email="none">Ada</author>
        <bibitem xml:id="b"><author>Cited</author><title>Cited</title></bibitem></body>""")
    assert graph_of(result) == turtle("""<> a bibo:Report; schema:creativeWorkStatus "proof"; dct:language "en";
        dct:creator _:ada; bibo:authorList (_:ada) . _:ada a foaf:Person; foaf:name "Ada" .""")
    assert sorted(codes(result.problems)) == ["invalid-email", "missing-title", "unknown-affiliation"]


def test_flat_headings_become_nested_sections():
    content = f"""{TITLE}<date>1.2.2010</date><body><p>Before</p>
        <h1 xml:id="a">A</h1><h2>B</h2><h3 xml:id="c">C</h3><p>In<footnote>foot</footnote>C</p><h2 xml:id="d">D</h2>
        <h1 xml:id="e">E</h1><h3 xml:id="f">F</h3>
        <biblist><bibitem xml:id="g">G, <em>Book</em>.</bibitem></biblist><appendix xml:id="h">H</appendix></body>"""
    assert graph_of(report(content, text=True)) == turtle(f"""{DEFAULTS}
        <> a bibo:Document; dct:dateSubmitted "2010-02-01"^^xsd:date; dct:date "2010-02-01"^^xsd:date;
          dct:hasPart <#a>, <#e>, <#g>, <#h>; schema:text "Before G, Book."@en .
        <#a> a doco:Section; schema:position 1; dct:title "A"@en; schema:text "A"@en;
          dct:hasPart <#element(/1/3/3)>, <#d> .
        <#element(/1/3/3)> a doco:Section; schema:position 1; dct:title "B"@en; schema:text "B"@en; dct:hasPart <#c> .
        <#c> a doco:Section; schema:position 1; dct:title "C"@en; schema:text "C In foot C"@en;
          dct:hasPart <#element(/1/3/5/1)> .
        <#element(/1/3/5/1)> a doco:Footnote; schema:position 1 .
        <#d> a doco:Section; schema:position 2; dct:title "D"@en; schema:text "D"@en .
        <#e> a doco:Section; schema:position 2; dct:title "E"@en; schema:text "E"@en; dct:hasPart <#f> .
        <#f> a doco:Section; schema:position 1; dct:title "F"@en; schema:text "F"@en .
        <#g> a bibo:DocumentPart; schema:position 3; dct:bibliographicCitation "G, Book."@en .
        <#h> a doco:Section, doco:Appendix; schema:position 4; dct:title "H"@en; schema:text "H"@en .""")


def test_figures_references_and_index_entries():
    content = f"""{TITLE}<body><h1 xml:id="s">S</h1>
        <p><cite bibref="b"/><xref linkend="f"/><xref linkend="r"/><a href="x"/><index under="gauge">well</index></p>
        <figure xml:id="f"><image><source format="PNG" file="f.png"/></image><caption>Map</caption></figure>
        <table xml:id="t"><caption><p>Levels</p></caption></table><ol><li xml:id="i">Step</li></ol></body>"""
    assert graph_of(report(content, 'xml:id="r"', enrich=True)) == turtle(f"""{DEFAULTS}
        <> a bibo:Document; dct:hasPart <#s> .
        <#s> a doco:Section; schema:position 1; dct:title "S"@en; dct:hasPart <#f>, <#t>, <#i>; cito:cites <#b>;
          dct:references <#f>, <>, <x>; schema:mentions
          [ a skos:Concept; skos:prefLabel "well"@en; skos:broader [ a skos:Concept; skos:prefLabel "gauge"@en ] ] .
        <#f> a doco:Figure; schema:position 1; dct:title "Map"@en; schema:associatedMedia <f.png> .
        <f.png> dct:format "image/png" . <#t> a doco:Table; schema:position 2; dct:title "Levels"@en .
        <#i> a bibo:DocumentPart; schema:position 3; rdfs:label "Step"@en .""")


def test_a_heading_in_an_odd_place_ends_with_the_part_that_holds_it():
    content = f"""{TITLE}<h1 xml:id="a">A</h1><figure xml:id="f"><h1 xml:id="b">B</h1><caption>F</caption></figure>
        <h2 xml:id="c">C</h2>"""
    statements = report(content, enrich=True).statements
    nesting = [s.subject[-1] + s.object[-1] for s in statements if s.predicate.endswith("hasPart")]
    assert nesting[1:] == ["af", "fb", "ac"]


def test_statements_carry_their_lines():
    result = report(f'{TITLE}\n<author affil="a">Ada</author>\n<affiliation xml:id="a">A</affiliation>')
    lines = {str(s.predicate): s.line for s in result.statements}
    assert lines[PREFIXES["schema"] + "affiliation"] == lines[PREFIXES["bibo"] + "authorList"] == 2


def test_the_example_is_read_without_a_message():
    done = run("extract", EXAMPLES / "library/reports/river-gauges.ctr", "--enrich", "--strict", "-f", "nt")
    assert (done.returncode, done.stderr) == (0, "")
    assert f"<{(EXAMPLES / 'library/harbour/book.dml').as_uri()}>" in done.stdout
