"""What a page gives to be cited by: its type, journal, names, references, Dublin Core, and the right date."""

import pytest
from test_page_record import article, json_ld, meta, page, record

CITING = ("type", "container", "volume", "issue", "pages")
JOURNAL = ("article-journal", "River Notes", "12", "3", "101-109")
PERIODICAL = {"@type": "Periodical", "name": "River Notes"}
VOLUME = {"@type": "PublicationVolume", "volumeNumber": "12", "isPartOf": PERIODICAL}
ISSUE = {"@type": "PublicationIssue", "name": "Spring", "issueNumber": 3, "isPartOf": VOLUME}


def metas(prefix, **contents):
    return meta(**{prefix + name: content for name, content in contents.items()})


def values(result, path):
    return sorted(str(row.value) for row in result.query(f"SELECT ?value {{ ?page a bibo:Document; {path} ?value }}"))


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        *[
            (
                metas(prefix, journal_title="River Notes", volume="12", issue="3", firstpage="101", lastpage="109"),
                JOURNAL,
            )
            for prefix in ("citation_", "bepress_citation_")
        ],
        (
            metas(
                "prism.", publicationName="River Notes", volume="12", number="3", startingPage="101", endingPage="109"
            ),
            JOURNAL,
        ),
        (json_ld(article("Eels", pageStart=101, pageEnd=109, isPartOf=ISSUE) | {"@type": "Article"}), JOURNAL),
        (
            metas("citation_", conference_title="Weirs 2020", firstpage="7"),
            ("paper-conference", "Weirs 2020", None, None, "7"),
        ),
        (metas("citation_", inbook_title="Rivers", isbn="9780141439518"), ("chapter", "Rivers", None, None, None)),
        (meta(citation_dissertation_institution="Weir College"), ("thesis", None, None, None, None)),
        (metas("DC.", type=["Text", "Doctoral Thesis"]), ("thesis", None, None, None, None)),
        (
            json_ld({"@type": "Article", "headline": "Eels", "isPartOf": {"@type": "WebSite", "name": "Blog"}}),
            ("webpage", None, None, None, None),
        ),
        ('<link about="" typeof="http://purl.org/ontology/bibo/Book">', ("book", None, None, None, None)),
    ],
)
def test_the_type_and_where_it_appeared(head, expected):
    assert tuple(map(record(head).get, CITING)) == expected


def test_names_keep_what_the_page_says_of_them():
    person = {"@type": "Person", "name": "Ana García Oller", "familyName": "García Oller"}
    body = {"@type": "NGO", "name": "Harbour Watch"}
    result = page(json_ld(article("Eels", author=[person, body], editor="Ben Ode", translator="Cleo Dam")))
    assert values(result, "dct:creator/(foaf:familyName|foaf:givenName)") == ["Ana", "García Oller"]
    assert values(result, "dct:creator ?body . ?body a foaf:Organization; foaf:name") == ["Harbour Watch"]
    assert result.record["contributors"] == ["Ben Ode", "Cleo Dam"]


@pytest.mark.parametrize(
    "author",
    [
        {"@type": "Person", "name": {"@type": "Person", "name": "Ada Byron"}},
        {"name": [{"givenName": "Ada", "familyName": "Byron"}]},
        {"name": {"@list": ["Ada Byron"]}},
        {"@type": "Role", "roleName": "Reporter", "author": {"name": "Ada Byron"}},
        [{"@id": "#loop", "name": {"@id": "#loop"}}, "Ada Byron"],
    ],
)
def test_a_nested_name_is_found(author):
    assert record(json_ld(article("Eels", author=author)))["creators"] == ["Ada Byron"]


@pytest.mark.parametrize(
    "reference",
    [
        "citation_title=Tides; citation_doi=10.5555/Tide(2);citation_year=2001",
        "Byron A. Tides. 2001. https://doi.org/10.5555/tide%282%29.",
        "Byron A. Tides (doi:10.5555/tide(2)).",
    ],
)
def test_a_reference_is_cited_by_its_doi(reference):
    result = page(meta(citation_reference=[reference, "citation_title=Weirs; citation_year=1999"]))
    assert "https://doi.org/10.5555/tide(2)" in values(result, "cito:cites")
    assert values(result, "cito:cites/dct:bibliographicCitation") == ["Weirs; 1999"]
    assert result.record["identifiers"] == []


def test_dublin_core_loses_nothing():
    head = (
        meta(citation_title="Eels", citation_date="2020-01-02")
        + '<link rel="DCTERMS.source" href="https://a.example/">'
    )
    head += metas("DC.", title=["Eels", "Anguilas"], coverage=["Ebro", "Tagus"], **{"date.created": "3 May 2019"})
    head += (
        metas("dcterms.", rights="© Ada", modified="2021-02-03") + '<meta property="dcterms:audience" content="All">'
    )
    result = page(head)
    assert (result.record["title"], result.record["date"]) == ("Eels", "2020-01-02")
    assert values(result, "<http://purl.org/dc/elements/1.1/title>") == ["Anguilas"]
    assert values(result, "dct:coverage|dct:rights|dct:audience") == ["All", "Ebro", "Tagus", "© Ada"]
    assert values(result, "dct:created|dct:modified|dct:source") == ["2019-05-03", "2021-02-03", "https://a.example/"]


@pytest.mark.parametrize(
    "markup",
    [
        "<p>Updated <time datetime='2023-09-02'>2 Sep</time><p>Published <time datetime='2021-04-17'>17 Apr</time>",
        "<p>Last modified on 2 Sep 2023 | Published 17 Apr 2021</p>",
        "<dl><dt>Aktualisiert:</dt><dd>2.9.2023</dd><dt>Erschienen:</dt><dd>17.4.2021</dd></dl>",
        "<time class='updated' datetime='2023-09-02'></time><p>17 April 2021</p>",
        "<p><time datetime='2023-09-02'>Updated 2 Sep</time> <time datetime='2021-04-17'>17 Apr</time></p>",
        "<p>Updated <time datetime='2021-04-17'>17 Apr</time></p>",
        "<p class='dt-published'><span class='value-title' title='2021-04-17'> </span>last Saturday</p>",
        "<p class='dt-published'>On <abbr class='value' title='2021-04-17'>Saturday</abbr></p>",
        "<data class='dt-published' value='2021-04-17'>last Saturday</data>",
        "<p>17<sup>th</sup> April 2021</p>",
        "<p>3.2.1199</p><p>2 May 1945</p><p>17 April 2021</p>",
    ],
)
def test_the_date_is_that_of_publication(markup):
    assert record(body=f"<article><h1>Weirs</h1>{markup}</article>", guess=True)["date"] == "2021-04-17"


@pytest.mark.parametrize(
    "markup",
    [
        "<p hidden>{}</p>",
        "<p>Version <span class='d-none'>{}</span></p>",
        "<style>.v {{ display: none }}</style><div class='v'><p>{}</p></div>",
        "<p style='font-size: 0'>{}</p>",
        "<noscript><p class='date'>{}</p></noscript> ",
        "<select><option>{}</option></select>",
    ],
)
def test_no_date_is_guessed_from_hidden_text(markup):
    assert record(body="<h1>Muffins</h1>" + markup.format("3.2.2019"), guess=True)["date"] is None


@pytest.mark.parametrize(
    ("written", "date"),
    [
        ("Wed, 03/08/2023 - 09:15", "2023-03-08"),
        ("Do., 03/08/2023", "2023-08-03"),
        ("03/08/2023 (jeudi)", "2023-08-03"),
        ("Mon, 03/08/2023", "Mon, 03/08/2023"),
        ("3 Mar 2020", "2020-03-03"),
    ],
)
def test_a_weekday_tells_the_day_from_the_month(written, date):
    assert record(meta(article__published_time=written))["date"] == date
