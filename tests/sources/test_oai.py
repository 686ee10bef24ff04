"""OAI-PMH, against the server oai_repo, and against a mock for what that never does."""

import gzip
import json
import time
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlsplit

import oai_repo
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import etree
from servers import HTML, pace, page
from support import run

import dml_rdf

DC = 'xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"'
LONG_AGO = datetime(2020, 1, 1, tzinfo=UTC)


def arguments(path):
    return dict(parse_qsl(urlsplit(path).query))


def listings(site):
    """The arguments of each request that began a list."""
    return [asked for asked in map(arguments, site.paths()) if "metadataPrefix" in asked]


class Library(oai_repo.DataInterface):
    limit = 2

    def __init__(self, granularity):
        self.granularity = granularity
        self.records = {f"oai:example.org:{name}": (name, LONG_AGO, "xy"[name > "c"]) for name in "abcde"}

    def get_identify(self):
        identify = oai_repo.Identify()
        identify.repository_name, identify.base_url = "Library", "https://example.org/oai"
        identify.admin_email, identify.earliest_datestamp = (
            ["a@example.org"],
            "2020-01-01T00:00:00Z"[: len(self.granularity)],
        )
        identify.deleted_record, identify.granularity = "no", self.granularity
        return identify

    def get_metadata_formats(self, identifier=None):
        return [
            oai_repo.MetadataFormat(name, "https://example.org/x", "urn:x") for name in ("oai_dc", "rdfa", "marc21")
        ]

    def get_record_header(self, identifier):
        return oai_repo.RecordHeader(identifier, self.records[identifier][1], [self.records[identifier][2]])

    def get_record_metadata(self, identifier, metadataprefix):
        title = self.records[identifier][0]
        if metadataprefix == "marc21":
            field = f'<datafield tag="245"><subfield code="a">{title} /</subfield></datafield>'
            return etree.fromstring(
                f'<collection xmlns="http://www.loc.gov/MARC21/slim"><record>{field}</record></collection>'
            )
        if metadataprefix == "rdfa":
            return etree.fromstring(f'<work><name property="dc:title">RDFa {title}</name></work>')
        return etree.fromstring(f"<oai_dc:dc {DC}><dc:title>{title}</dc:title></oai_dc:dc>")

    def get_record_abouts(self, identifier):
        return []

    def list_identifiers(self, metadataprefix, filter_from=None, filter_until=None, filter_set=None, cursor=0):
        found = [
            name
            for name, (_, changed, in_set) in self.records.items()
            if changed >= (filter_from or LONG_AGO) and filter_set in (None, in_set)
        ]
        return found[cursor : cursor + self.limit], len(found), None


def real_server(site, granularity="YYYY-MM-DDThh:mm:ssZ"):
    library = Library(granularity)
    repository = oai_repo.OAIRepository(library)
    site.routes["/oai"] = lambda asked: (200, {}, bytes(repository.process(arguments(asked.path))))
    return library


@pytest.mark.parametrize(("granularity", "length"), [("YYYY-MM-DD", 10), ("YYYY-MM-DDThh:mm:ssZ", 20)])
def test_a_repository_is_harvested_and_then_only_its_changes(site, stored, granularity, length):
    library = real_server(site, granularity)
    assert (stored.update(oai=site.url + "/oai"), stored.titles()) == ({"added": 5}, list("abcde"))
    assert [document["iri"] for document in stored.documents()] == list(library.records)
    assert stored.update() == {"unchanged": 5}
    library.records["oai:example.org:b"] = ("B", datetime.now(UTC) + timedelta(seconds=5), "x")
    assert (stored.update(), stored.titles()) == ({"changed": 1, "unchanged": 4}, list("Bacde"))
    assert [len(asked.get("from", "")) for asked in listings(site)] == [0, length, length]


def test_prune_finds_what_a_repository_dropped_without_a_word(site, stored):
    library = real_server(site)
    stored.update(oai=site.url + "/oai")
    del library.records["oai:example.org:a"]
    assert (stored.update(), stored.update(prune=True)) == ({"unchanged": 5}, {"removed": 1, "unchanged": 4})


def test_sets_add_up_and_another_format_replaces(site, stored):
    real_server(site)
    url = site.url + "/oai"
    assert (stored.update(oai=url + "?verb=Identify", oai_set="y"), stored.titles()) == ({"added": 2}, ["d", "e"])
    assert stored.update(oai=url, oai_set="x") == {"added": 3}
    assert stored.update(oai=url, oai_set="y", oai_prefix="rdfa", enrich=False) == {"changed": 2}
    assert (stored.update(), stored.titles()) == ({"unchanged": 5}, ["RDFa d", "RDFa e", "a", "b", "c"])
    assert stored.update(forget=url) == {"removed": 5}


def test_a_wrapped_record_of_another_format_has_its_identifier_and_its_set(site, tmp_path):
    real_server(site)
    collection = dml_rdf.Collection(tmp_path / "c")
    collection.harvest(oai=site.url + "/oai", oai_set="y", oai_prefix="marc21", jobs=1)
    rows = collection.query("SELECT ?d ?t ?s { ?d dct:title ?t; dct:isPartOf ?s } ORDER BY ?d")
    assert [tuple(map(str, row)) for row in rows] == [(f"oai:example.org:{name}", name, "y") for name in "de"]


def test_the_command_the_method_and_shards(site, tmp_path):
    real_server(site)
    done = run("harvest", "--oai", site.url + "/oai", "--oai-set", "x", "--oai-prefix", "rdfa", "-c", tmp_path / "c")
    assert (done.returncode, done.stderr.splitlines()[-1].split(",")[0]) == (0, "3 added")
    assert dml_rdf.Collection(tmp_path / "c").harvest(oai=site.url + "/oai", oai_set="y", jobs=1).added == 2
    assert dml_rdf.write_shards(oai=site.url + "/oai", output=tmp_path / "s", jobs=1).added == 5
    site.routes["/oai"] = mock(error("noRecordsMatch"))
    assert dml_rdf.write_shards(oai=site.url + "/oai", output=tmp_path / "s", jobs=1).failed == 1
    shards = json.loads((tmp_path / "s" / "manifest.json").read_bytes())["shards"]
    assert b'"e" <oai:example.org:e> .' in gzip.decompress((tmp_path / "s" / shards[-1]["file"]).read_bytes())


def answer(content, date="2001-01-01T00:00:00Z", status=200):
    opening = f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" {DC}><responseDate>{date}</responseDate>'
    return status, {"Content-Type": "text/xml"}, f"{opening}{content}</OAI-PMH>".encode(errors="surrogateescape")


def record(name, title=None):
    header = f"<header><identifier>oai:x:{name}</identifier><datestamp>2000-01-01</datestamp></header>"
    return f"<record>{header}<metadata><oai_dc:dc><dc:title>{title or name}</dc:title></oai_dc:dc></metadata></record>"


def deleted(name):
    return f'<record><header status="deleted"><identifier>oai:x:{name}</identifier></header></record>'


def listed(*records, token="", **keywords):
    return answer(
        f"<ListRecords>{''.join(records)}<resumptionToken>{token}</resumptionToken></ListRecords>", **keywords
    )


def error(code, **keywords):
    return answer(f'<error code="{code}">No.</error>', **keywords)


def mock(*answers):
    """A repository that gives these answers in turn, and then the last for ever."""
    waiting = list(answers)

    def route(asked):
        if arguments(asked.path)["verb"] == "Identify":
            return answer("<Identify><granularity>YYYY-MM-DDThh:mm:ssZ</granularity></Identify>")
        return waiting.pop(0) if len(waiting) > 1 else waiting[0]

    return route


def harvested(site, stored, *answers, **options):
    site.routes["/oai"] = mock(*answers)
    return stored.update(oai=site.url + "/oai", **options)


def test_deletions_and_the_servers_clock(site, stored):
    harvested(site, stored, listed(record("a"), token="+ &amp;/"), listed(record("b"), date="2002-02-02T00:00:00Z"))
    assert arguments(site.paths()[-1]) == {"verb": "ListRecords", "resumptionToken": "+ &/"}
    changes = listed(deleted("a"), deleted("unknown"), record("c"), deleted("c"), date="2003-03-03T05:00:00+02:00")
    assert harvested(site, stored, changes) == {"added": 1, "removed": 2, "unchanged": 1}
    assert harvested(site, stored, error("noRecordsMatch", status=422)) == {"unchanged": 1}
    assert [asked.get("from") for asked in listings(site)] == [None, "2000-12-30T00:00:00Z", "2003-03-01T03:00:00Z"]


FAULTS = {
    "an expired token": error("badResumptionToken"),
    "a server error": (500, {}, b""),
    "a page": page("Maintenance"),
    "nothing": (200, HTML, b""),
    "a cut answer": (200, {}, listed(record("x"), record("y"))[2][:-90]),
    "no list": answer(""),
    "a loop": listed(record("b", "B"), token="next"),
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_harvest_that_is_cut_off_loses_nothing_and_the_next_finishes(site, stored, fault):
    harvested(site, stored, listed(record("a"), record("b")))
    first = listed(record("b", "B"), token="next", date="2005-01-01T00:00:00Z")
    assert (harvested(site, stored, first, fault)["failed"], stored.titles()) == (1, ["B", "a"])
    assert harvested(site, stored, first, listed(record("c"))) == {"added": 1, "unchanged": 2}
    assert (listings(site)[-1]["from"], stored.problems()) == ("2000-12-30T00:00:00Z", [])
    assert (harvested(site, stored, first, fault, prune=True)["failed"], stored.titles()) == (1, ["B", "a", "c"])


@pytest.mark.parametrize(
    ("size", "severities", "titles", "since"),
    [("2", ["error"], ["a", "b"], ""), ("many", ["warning"], ["a", "b"], ""), ("1", [], ["a"], "2004")],
)
def test_no_records_match_completes_a_list_only_at_its_size(site, stored, size, severities, titles, since):
    harvested(site, stored, listed(record("a"), record("b")))
    token = f'<resumptionToken completeListSize="{size}">next</resumptionToken>'
    first = answer(f"<ListRecords>{record('a')}{token}</ListRecords>", date="2005-01-01T00:00:00Z")
    harvested(site, stored, first, error("noRecordsMatch"), prune=True)
    assert ([problem.severity for problem in stored.problems()], stored.titles()) == (severities, titles)
    harvested(site, stored, listed(record("a")))
    assert listings(site)[-1].get("from", "")[:4] == since


def test_an_interrupted_harvest_asks_for_the_same_changes_again(site, stored):
    def interrupt(_):
        raise KeyboardInterrupt

    harvested(site, stored, listed(record("a")))
    changes = listed(record("b"), record("broken", "<i>"), date="2005-01-01T00:00:00Z")
    with pytest.raises(KeyboardInterrupt):
        harvested(site, stored, changes, on_problem=interrupt)
    harvested(site, stored, changes)
    assert (listings(site)[-1]["from"], stored.titles()) == ("2000-12-30T00:00:00Z", ["a", "b"])


def test_a_record_that_failed_for_a_passing_reason_is_asked_for_again(site, stored, tmp_path):
    (tmp_path / "a.html").write_bytes(page("file")[2])
    stored.update(tmp_path / "a.html", base="oai:x:b")
    harvested(site, stored, listed(record("a")))
    changes = listed(record("b"), date="2005-01-01T00:00:00Z")
    assert (harvested(site, stored, changes)["failed"], stored.codes()) == (1, ["duplicate-iri"])
    stored.update(forget=tmp_path / "a.html")
    harvested(site, stored, changes)
    assert (listings(site)[-1]["from"], stored.titles()) == ("2000-12-30T00:00:00Z", ["a", "b"])


def test_a_broken_record_fails_alone_and_keeps_its_statements(site, stored):
    harvested(site, stored, listed(record("a")))
    changes = listed(record("a", "<i>open"), record("b", "R&D\x0b&#2;\udcff"), "<record/>", token="next")
    assert harvested(site, stored, changes, listed(record("c"))) == {"added": 2, "failed": 1}
    assert stored.titles() == ["R&D \ufffd", "a", "c"]
    assert [problem.severity for problem in stored.problems()] == ["warning", "warning", "error"]
    assert harvested(site, stored, error("noRecordsMatch")) == {"unchanged": 2, "failed": 1}


def sized(*records, size, token=""):
    ending = f'<resumptionToken completeListSize="{size}">{token}</resumptionToken>'
    return answer(f"<ListRecords>{''.join(records)}{ending}</ListRecords>", date="2005-01-01T00:00:00Z")


def by_token(pages):
    """A repository that answers each token with its page, and a request without one with the page of ""."""
    return lambda asked: mock(pages[arguments(asked.path).get("resumptionToken", "")])(asked)


def tokens(site):
    return [
        asked.get("resumptionToken", "") for asked in map(arguments, site.paths()) if "List" in asked.get("verb", "")
    ]


@pytest.mark.parametrize("options", [{"full": True}, {"prune": True}])
@pytest.mark.parametrize(
    "short",
    [
        [sized(*map(record, "abc"), size=4)],
        [sized(*map(record, "ab"), size=4, token="next"), listed(record("c"))],
        [sized(*map(record, "ab"), size=4, token="next"), sized(*map(record, "bc"), size=4)],
    ],
    ids=["one page", "two pages", "a record twice"],
)
def test_a_list_that_ends_short_of_its_size_removes_nothing_and_is_asked_for_again(site, stored, short, options):
    harvested(site, stored, listed(*map(record, "abcd")))
    for _ in range(2):
        assert (harvested(site, stored, *short, **options)["failed"], stored.titles()) == (1, list("abcd"))
    assert "3 of its 4" in stored.problems()[0].message
    harvested(site, stored, listed(*map(record, "abcde")))
    assert ("from" in listings(site)[-1], stored.titles(), stored.problems()) == (False, list("abcde"), [])


def test_a_size_that_is_always_a_little_too_large_is_taken_for_an_estimate(site, stored):
    estimated = sized(*map(record, range(20)), size=21)
    assert (harvested(site, stored, estimated), stored.codes()) == ({"added": 20}, ["oai-error"])
    assert (harvested(site, stored, estimated), stored.codes()) == ({"unchanged": 20}, ["oai-error"])
    a_week_later = (*estimated[:2], estimated[2].replace(b"2005-01-01T", b"2005-01-09T"))
    assert (harvested(site, stored, a_week_later), stored.codes()) == ({"unchanged": 20}, [])
    stored.update()
    assert ["from" in asked for asked in listings(site)] == [False, False, False, True]


def test_an_empty_answer_does_not_move_the_date(site, stored):
    empty = error("noRecordsMatch", date="2009-01-01T00:00:00Z")
    for sent in (empty, listed(record("a")), empty, empty):
        harvested(site, stored, sent)
    assert [asked.get("from", "")[:10] for asked in listings(site)] == ["", "", "2000-12-30", "2000-12-30"]


def test_a_response_date_in_the_future_is_not_believed(site, stored):
    harvested(site, stored, listed(record("a"), date="2999-01-01T00:00:00Z"))
    stored.update()
    assert datetime.fromisoformat(listings(site)[-1]["from"]) < datetime.now(UTC)


def test_a_record_that_appears_late_under_an_earlier_datestamp_is_found(site, stored):
    library = real_server(site)
    stored.update(oai=site.url + "/oai")
    library.records["oai:example.org:f"] = ("f", datetime.now(UTC) - timedelta(hours=36), "x")
    assert (stored.update(), stored.update()) == ({"added": 1, "unchanged": 5}, {"unchanged": 6})


def test_dates_in_the_url_select_records_and_are_not_sent_with_a_token(site, stored):
    real_server(site)
    assert stored.update(oai=site.url + "/oai?from=2019-01-01&until=2021-01-01&resumptionToken=old") == {"added": 5}
    assert (stored.update(), stored.problems()) == ({"unchanged": 5}, [])
    assert [(asked["from"], asked["until"]) for asked in listings(site)] == [
        ("2019-01-01", "2021-01-01"),
        ("2021-01-01", "2021-01-01"),
    ]
    assert sorted(arguments(stored.documents()[0]["path"])) == ["identifier", "metadataPrefix", "verb"]


def test_new_tokens_over_the_same_records_come_to_an_end(site, stored):
    pages = [listed(record(number % 3), record(number % 2), token=f"t{number}") for number in range(60)]
    assert harvested(site, stored, *pages, listed())["failed"] == 1
    assert (stored.titles(), len(tokens(site)) < 10) == (["0", "1", "2"], True)


def test_a_repository_is_waited_for_longer_than_a_page_and_the_wait_is_shown(site, stored, monkeypatch, caplog):
    pace(monkeypatch, silence=0.3, longest_wait=0.5)
    route = mock(listed(record("a"), token="next"), (503, {"Retry-After": "1"}, b""), listed(record("b")))
    site.routes["/oai"] = lambda asked: (time.sleep(0.7 * ("metadataPrefix" in asked.path)), route(asked))[1]
    assert (stored.update(oai=site.url + "/oai"), tokens(site)) == ({"added": 2}, ["", "next", "next"])
    assert "is slow to answer" in caplog.text and "answered 503; asking again in 1 s" in caplog.text


PAGES = {
    "": sized(record("a"), size=4, token="2"),
    "2": sized(record("b"), size=4, token="3"),
    "3": sized(record("c"), size=4, token="4"),
    "4": sized(record("d"), size=4),
}


@pytest.mark.parametrize(
    ("changed", "asked"),
    [
        ({}, ["3", "4", ""]),
        ({"3": error("badResumptionToken")}, ["3", ""]),
        ({"3": sized(record("d"), size=3)}, ["3", ""]),
    ],
    ids=["the same list", "an expired token", "a list that has shifted"],
)
def test_the_next_harvest_resumes_a_list_where_it_broke_off(site, stored, changed, asked):
    site.routes["/oai"] = by_token(PAGES | {"4": (500, {}, b"")})
    assert stored.update(oai=site.url + "/oai") == {"added": 3, "failed": 1}
    site.log.clear()
    site.routes["/oai"] = by_token(PAGES | changed | {"": listed(*map(record, "abcd" if changed else "a"))})
    stored.update()
    assert (tokens(site), stored.titles(), stored.problems()) == (asked, list("abcd"), [])
    assert listings(site)[-1].get("from") == (None if changed else "2004-12-30T00:00:00Z")


@pytest.mark.parametrize("ending", ["", "</record>", "</dc:title></record>"])
@pytest.mark.parametrize("cut_after", ["<datest", "<metadata>", "<dc:title>", "<dc:ti"])
@pytest.mark.parametrize("place", [0, 2])
def test_a_record_that_is_cut_fails_alone(site, stored, place, cut_after, ending):
    harvested(site, stored, listed(record("b", "old")))
    records = [record("a"), record("c")]
    records.insert(place, "".join(record("b").partition(cut_after)[:2]) + ending)
    assert harvested(site, stored, listed(*records, token="next"), listed(record("d"))) == {"added": 3, "failed": 1}
    assert stored.titles() == ["a", "c", "d", "old"]


@pytest.mark.parametrize("prolog", ['<?xml version="1.0"?>', '\ufeff<?xml version="1.0"?>\n<!DOCTYPE dc SYSTEM "x">'])
def test_a_record_may_bring_its_own_xml_declaration(site, stored, prolog):
    pasted = record("a", "<![CDATA[<?xml ?>]]>").replace("<metadata>", "<metadata>" + prolog)
    assert harvested(site, stored, listed(pasted, token="next"), listed(record("b"))) == {"added": 2}
    assert stored.titles() == ["<?xml ?>", "b"]


def test_a_record_in_two_sets_stays_until_both_drop_it(site, stored):
    harvested(site, stored, listed(record("a"), record("b")), oai_set=["x", "y"])
    site.routes["/oai"] = lambda asked: mock(
        listed(deleted("a") if "set=y" in asked.path else record("a"), record("b"))
    )(asked)
    stored.update()
    assert stored.titles() == ["a", "b"]


def test_a_server_that_claims_seconds_and_takes_only_days(site, stored):
    harvested(site, stored, listed(record("a")))
    assert harvested(site, stored, error("badArgument"), listed(record("b"))) == {"added": 1, "unchanged": 1}
    assert listings(site)[-1]["from"] == "2000-12-30"


@pytest.mark.parametrize(("agent", "expected"), [("*", {"added": 1}), ("dml-rdf", {"failed": 1})])
def test_robots_txt_closes_a_repository_only_by_naming_us(site, stored, agent, expected):
    site.routes["/robots.txt"] = (200, {}, f"User-agent: {agent}\nDisallow: /".encode())
    assert harvested(site, stored, listed(record("a"))) == expected


def test_mistakes_are_explained(site, stored):
    site.routes["/home"] = page("Home")
    assert (stored.update(oai=site.url + "/home"), stored.status()["sources"]) == ({"failed": 1}, [])
    assert "not OAI-PMH" in stored.problems()[0].message
    harvested(site, stored, error("noRecordsMatch"), oai_set="typo")
    assert "ListSets" in stored.problems()[0].message
    harvested(site, stored, error("cannotDisseminateFormat"), oai_prefix="typo")
    assert "ListMetadataFormats" in stored.problems()[0].message
    for mistake in ({"oai": "example.org/oai"}, {"oai_set": "x"}):
        with pytest.raises(ValueError, match="oai="):
            stored.update(**mistake)


PIECES = [
    *(f"<{end}{name}>" for name in ("record", "header", "identifier", "metadata", "ListRecords") for end in ("", "/")),
    *("&", "&#0;", "<![CDATA[", "<!--", "\0", "\udcff", "<metadata/>", "<a:b>", "#"),
    *(record("c"), deleted("c"), "<error/>", "<datestamp>9999-12-31T23:59:59-23:00</datestamp>", ""),
]


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.integers(0, 40), st.sampled_from(PIECES), st.booleans()), min_size=1, max_size=3))
def test_no_mangled_answer_raises_or_removes_a_record(site, stored, monkeypatch, edits):
    pace(monkeypatch, pause=0)
    if not stored.titles():
        harvested(site, stored, listed(record("kept")))
    tags = listed(record("a"), record("b"))[2].decode().replace("><", ">\n<").split("\n")
    for place, piece, replaces in edits:
        tags[place % len(tags) : place % len(tags) + replaces] = [piece]
    harvested(site, stored, (200, {}, "".join(tags).encode(errors="surrogateescape")))
    assert "kept" in stored.titles()


TITLES = "<titles><title>Eels</title></titles>"
MODS = '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Eels</title></titleInfo></mods>'
PAYLOADS = {
    "mods": MODS,
    "mets": f'<mets xmlns="http://www.loc.gov/METS/"><dmdSec><mdWrap><xmlData>{MODS}</xmlData></mdWrap></dmdSec></mets>',
    "ead": '<ead xmlns="urn:isbn:1-931666-22-9"><archdesc><did><unittitle>Eels</unittitle></did></archdesc></ead>',
    "datacite": '<oai_datacite xmlns="http://schema.datacite.org/oai/oai-1.1/"><payload>'
    f'<resource xmlns="http://datacite.org/schema/kernel-4">{TITLES}</resource></payload></oai_datacite>',
    "crossref": f'<crossref xmlns="urn:x"><journal><journal_article>{TITLES}</journal_article></journal></crossref>',
    "qdc": '<qualifieddc xmlns="http://dspace.org/qualifieddc/"><dc:title>Eels</dc:title></qualifieddc>',
    "dim": '<dim xmlns="http://www.dspace.org/xmlns/dspace/dim"><field element="title">Eels</field></dim>',
    "xoai": '<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc"><element name="title">'
    '<element name="none"><field name="value">Eels</field></element></element></element></metadata>',
    "oai_dc": "<oai_dc:dc><dc:title>Eels</dc:title></oai_dc:dc>",
}


@pytest.mark.parametrize("kind", PAYLOADS)
def test_each_format_is_harvested_and_found_by_its_set(site, tmp_path, kind):
    header = "<header><identifier>oai:x:a</identifier><setSpec>fisheries</setSpec></header>"
    site.routes["/oai"] = mock(listed(f"<record>{header}<metadata>{PAYLOADS[kind]}</metadata></record>"))
    with dml_rdf.Collection(tmp_path / "c") as collection:
        collection.harvest(oai=site.url + "/oai", oai_prefix=kind, jobs=1)
        assert [(one["iri"], one["kind"], one["title"]) for one in collection.catalogue()] == [
            ("oai:x:a", kind, "Eels")
        ]
        assert len(collection.search("fisheries")) == 1
