"""The common core that enrichment gives web pages and other hosts."""

import pytest
from support import BASE, EXAMPLES, PREFIXES, codes, graph_of, read, turtle

import dml_rdf

DCT = PREFIXES["dct"]


def page(head="", body="", attributes="", **options):
    markup = f"<!DOCTYPE html><html {attributes}><head>{head}</head><body>{body}</body></html>"
    return read(markup, **{"host": "html", "enrich": True} | options)


def core(result, name):
    return [str(s.object) for s in result.statements if (str(s.subject), str(s.predicate)) == (BASE, DCT + name)]


def creators(result):
    names = {s.subject: str(s.object) for s in result.statements if str(s.predicate) == PREFIXES["foaf"] + "name"}
    return [names.get(s.object, str(s.object)) for s in result.statements if str(s.predicate) == DCT + "creator"]


def meta(key, content):
    attribute = "property" if ":" in key else "name"
    return f'<meta {attribute}="{key}" content="{content}">'


def test_a_page_without_rdfa():
    head = """<title> Tide\n tables </title><meta name="Author" content="Ada"><link rel="canonical" href="/tides">
        <meta name="description" content="For May"><meta name="citation_date" content="2020/5/1">"""
    body = """<svg><title>Icon</title></svg><a href="other#x">a</a><a href="#top">b</a><a href="doc#top">c</a>
        <a href="">d</a><a href="javascript:go()">e</a><a name="f">f</a>"""
    assert graph_of(page(head, body, 'lang="en"')) == turtle("""
        <> a bibo:Document, bibo:Webpage; dct:title "Tide tables"@en; dct:creator [ a foaf:Agent; foaf:name "Ada" ];
        dct:description "For May"@en; dct:language "en"; dct:issued "2020-05-01"^^xsd:date;
        dct:date "2020-05-01"^^xsd:date; schema:url </tides>; dct:references <other#x> .""")


DC = "http://purl.org/dc/elements/1.1/"
ORDERS = {
    "title": ["dcterms:title", "schema:name", "og:title", DC + "title", "DC.title", "DCTERMS.title", "citation_title"],
    "creator": [
        "https://schema.org/author",
        "schema:creator",
        "article:author",
        DC + "creator",
        "DC.creator",
        "author",
    ],
    "issued": ["schema:datePublished", "article:published_time", DC + "date", "DCTERMS.issued", "citation_date"],
    "description": ["schema:abstract", "schema:description", "og:description", DC + "description", "description"],
    "language": ["schema:inLanguage", DC + "language", "DC.language", "citation_language", "og:locale"],
}


@pytest.mark.parametrize(("name", "first"), [(name, n) for name, keys in ORDERS.items() for n in range(len(keys))])
def test_the_best_source_wins(name, first):
    tags = [meta(key, 2000 + rank) for rank, key in enumerate(ORDERS[name])][first:]
    result = page("<title>Last</title>" + "".join(reversed(tags)), attributes="" if name == "language" else 'lang="en"')
    assert (creators(result) if name == "creator" else core(result, name)) == [str(2000 + first)]
    assert result.problems == []


@pytest.mark.parametrize("link", ["schema:mainEntity", "foaf:primaryTopic"])
def test_the_main_entity_speaks_for_the_page(link):
    body = f"""<p typeof="schema:Product"><b property="schema:name">Advert</b></p>
        <div about="#it"><h1 property="schema:headline">Tides</h1>
        <div property="schema:abstract" datatype="rdf:HTML"><p>H<sub>2</sub>O &amp;</p><p>salt</p></div>
        <p property="schema:author" typeof="schema:Person" inlist><b property="schema:name">Ada</b></p>
        <p property="schema:author" inlist>Ben</p></div><link rel="{link}" href="#it">"""
    result = page("<title>Site</title>", body)
    assert core(result, "title") + core(result, "description") == ["Tides", "H₂O & salt"]
    assert creators(result) == ["Ada", "Ben"]


def test_json_ld_counts_whether_or_not_it_is_asked_for():
    head = """<title>Site</title><script type="application/ld+json">{"@context": "https://schema.org",
        "mainEntityOfPage": {"@id": ""}, "headline": "Tides", "author": {"name": "Ada"}}</script>"""
    assert (core(page(head), "title"), creators(page(head))) == (["Tides"], ["Ada"])
    assert not [s for s in page(head).statements if str(s.predicate).startswith(PREFIXES["schema"])]
    result = page(head, embedded=True)
    assert (core(result, "title"), creators(result)) == (["Tides"], ["Ada"])


def test_a_pages_rdfa_is_kept():
    head = meta("dcterms:issued", "2020-05-01") + meta("article:tag", "tides") + meta("og:locale", "en_GB")
    body = """<p property="dcterms:creator">Ada</p><p property="dcterms:source">https://a.example/</p>
        <a rel="dcterms:creator" href="#ben"><b property="schema:name" lang="en">Ben</b></a>"""
    assert graph_of(page(head + meta("author", "Nobody"), body)) == turtle("""
        <> a bibo:Document, bibo:Webpage; dct:issued "2020-05-01"; dct:date "2020-05-01"^^xsd:date;
        <article:tag> "tides";
        <http://ogp.me/ns#locale> "en_GB"; dct:language "en-GB"; dct:subject "tides"; dct:source "https://a.example/";
        dct:creator [ a foaf:Agent; foaf:name "Ada" ], <#ben> . <#ben> schema:name "Ben"@en; foaf:name "Ben" .""")


def test_a_date_in_another_spelling_stays_text():
    result = page(meta("DC.date", "01/02/2020"))
    assert (core(result, "issued"), codes(result.problems)) == (["01/02/2020"], ["untyped-date"])


def test_the_core_carries_the_line_of_its_source():
    result = page("\n<title>T</title>\n" + meta("citation_date", "2020"))
    lines = {str(s.predicate).removeprefix(DCT): s.line for s in result.statements}
    assert (lines["title"], lines["issued"], lines["date"]) == (2, 3, 3)


def test_svg_and_its_text():
    markup = """<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" xml:lang="en">
        <g><title>Buoy</title></g><title>Chart</title><style>g {}</style>
        <a xlink:href="key"><text>Key</text></a></svg>"""
    assert graph_of(read(markup, text=True)) == turtle("""<> a bibo:Document; dct:title "Chart"@en;
        dct:language "en"; dct:references <key>; schema:text "Buoy Chart Key"@en .""")


def test_one_query_covers_every_host(real):
    query = "SELECT * { ?document dct:title ?title; dct:date ?date; dct:creator/foaf:name ?name }"
    documents = {
        real / "dml/specification/dml-1.0.xml": "Arnau Siches",
        EXAMPLES / "library/reports/river-gauges.ctr": "Ines Varga",
        real / "pages/w3c-ldn.html": "Amy Guy",
        real / "pages/solid-protocol.html": "Tim Berners-Lee",
    }
    for path, name in documents.items():
        rows = dml_rdf.extract(path, base=BASE, enrich=True).graph.query(query, initNs=PREFIXES)
        assert (BASE, name) in {(str(row.document), str(row.name)) for row in rows}


def test_the_core_has_the_text_that_a_reader_sees():
    body = """<h1 property="name">The<br>B<b>ook</b></h1><div property="description"><p>One.</p><p>Two.</p><script>var
        x=1</script></div><p property="author">Ada<br>Byron</p><p property="author">Ben<br>Ode</p>"""
    result = page(body=body, attributes='vocab="http://schema.org/"')
    assert (core(result, "title"), core(result, "description")) == (["The Book"], ["One. Two."])
    assert creators(result) == ["Ada Byron", "Ben Ode"]
    plain = page(body=body, attributes='vocab="http://schema.org/"', enrich=False)
    assert graph_of(plain) < graph_of(result)
