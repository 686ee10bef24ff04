"""The query editor and the site, in headless Chromium."""

import json
import shutil
import threading
from contextlib import closing, contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode

import pytest
from support import dml
from test_serve import GRAPH, SITE, TITLES, A, B, harvested, serving
from test_serve_process import ENDLESS
from test_serve_site import library_in

import dml_rdf

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)

MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
LIBRARY = {
    "a.dml": dml(
        f"""<title property="dct:title">=1+1</title>
        <p rel="dct:references" href="b.dml"/>
        <p property="dct:description">{MARKUP.replace("<", "&lt;")}</p>
        <p rel="dct:source" href="javascript:alert(3)"/>
        <p rel="dct:creator"><span typeof="foaf:Person" property="foaf:name">Ada</span></p>"""
    ),
    "b.dml": dml('<title property="dct:title">Bée</title>'),
    "c.dml": dml("".join(f'<p about="#n{n}" rel="ex:in" resource="urn:ex:hub"/>' for n in range(1200))),
}
HUB = "SELECT ?s { ?s ?p <urn:ex:hub> } ORDER BY ?s"
WIDE = "SELECT * { ?s ?p <urn:ex:hub> " + "".join(f"BIND (?s AS ?v{n}) " for n in range(7)) + "}"
PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("page")


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=flags)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def server(browser, folder):
    with serving(harvested(folder, LIBRARY)) as server:
        yield server


@pytest.fixture(scope="module")
def site(browser, folder):
    dml_rdf.Collection(folder / "site.db").harvest(library_in(folder / "site"), base_folder=SITE, full=True, jobs=1)
    with serving(folder / "site.db") as server:
        yield server


@contextmanager
def watched_page(browser, url, **options):
    """A page that must raise no error, open no dialog, break no policy and ask no other server."""
    page, faults = browser.new_page(base_url=url, **options), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda message: "status of 40" in message.text or faults.append(message.text))
    page.on("request", lambda request: request.url.removeprefix("blob:").startswith(url) or faults.append(request.url))
    with closing(page):
        yield page
    assert faults == []


@pytest.fixture
def page(browser, server):
    with watched_page(browser, server.url) as page:
        yield page


def visit(page, resource="", **fragment):
    page.goto("/resource?" + urlencode({"iri": resource}) if resource else "/query#" + urlencode(fragment))


def queries_sent(page):
    sent = []
    page.on("request", lambda request: request.url.endswith("_/table") and sent.append(request))
    return sent


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    return started.value.path().read_bytes()


def test_it_opens_with_an_answer_and_every_example_runs(page):
    visit(page)
    expect(page.locator("#summary")).to_contain_text("3 rows")
    for example in page.locator("#examples button").all():
        example.click()
        expect(page.locator("#summary")).to_contain_text(" ms.")


def test_ctrl_enter_runs_and_downloads_hold_the_answer(page):
    visit(page)
    page.fill("#query", TITLES)
    page.press("#query", "Control+Enter")
    expect(page.locator("#results td")).to_have_text(["=1+1", "Bée"])
    assert download(page, "CSV").decode() == "\ufefft\r\n'=1+1\r\nBée\r\n"
    assert json.loads(download(page, "JSON"))["results"]["bindings"][0]["t"]["value"] == "=1+1"
    visit(page, query=GRAPH)
    expect(page.locator("#summary")).to_contain_text("2 triples")
    assert f'<{B}> <http://purl.org/dc/terms/title> "Bée" .' in download(page, "N-Triples").decode()
    visit(page, query="ASK { ?s ?p 0 }")
    expect(page.locator("#results .text")).to_have_text("false")


def test_a_long_answer_is_cut_and_counted(page):
    visit(page, query="SELECT ?s { ?s ?p <urn:ex:hub> }")
    expect(page.locator("#summary")).to_contain_text("1,200 rows")
    expect(page.locator("#results tbody tr")).to_have_count(1000)
    assert download(page, "TSV").count(b"\n") == 1201


def test_a_mistake_is_marked_at_its_place(page):
    visit(page, query='SELECT * {\n  ?s ?p "😀" ; nope:title ?t }')
    expect(page.locator("#error")).to_contain_text('the prefix "nope" is not declared')
    expect(page.locator("#mirror mark")).to_have_text("nope:title")
    page.keyboard.type("x")
    expect(page.locator("#query")).to_have_value('SELECT * {\n  ?s ?p "😀" ; xnope:title ?t }')


def test_a_query_can_be_stopped_and_stays_so(page):
    visit(page, query=ENDLESS)
    page.click("#stop")
    expect(page.locator("#summary")).to_have_text("Stopped.")
    page.locator("#examples button").first.click()
    expect(page.locator("#summary")).to_contain_text("3 rows")
    sent = queries_sent(page)
    for come_back in (page.go_back, page.reload):
        come_back()
        expect(page.locator("#query")).to_have_value(ENDLESS)
        expect(page.locator("#summary")).to_have_text("Stopped.")
    assert sent == []


def test_links_lead_to_the_editor_and_to_a_resource(page):
    visit(page, query=TITLES)
    expect(page.locator("#results td")).to_have_text(["=1+1", "Bée"])
    visit(page, resource=B)
    expect(page.locator("#resource-view h1")).to_have_text("Bée")
    page.go_back()
    expect(page.locator("#query")).to_have_value(TITLES)


def test_a_draft_outlives_an_example_back_a_reload_and_a_walk_round_the_site(page):
    editor, draft = page.locator("#query"), "SELECT ?unfinished {"
    visit(page, query=TITLES)
    editor.fill(draft)
    page.reload()
    expect(editor).to_have_value(draft)
    page.get_by_role("button", name="Classes in use").click()
    expect(editor).not_to_have_value(draft)
    page.go_back()
    expect(editor).to_have_value(draft)
    page.get_by_role("link", name="Catalogue").click()
    page.get_by_role("link", name="Query").click()
    expect(editor).to_have_value(draft)


def test_a_draft_outlives_its_entry_of_the_history_until_it_is_run(page):
    visit(page, query=TITLES)
    page.get_by_role("button", name="Classes in use").click()
    page.fill("#query", "ASK {}")
    page.go_back()
    page.get_by_role("button", name="Properties in use").click()
    page.get_by_role("button", name="ASK {}").click()
    expect(page.locator("#query")).to_have_value("ASK {}")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#results .text")).to_have_text("true")
    expect(page.locator("#drafts li")).to_have_count(0)


def test_a_draft_is_never_taken_for_the_query_of_an_answer_and_stays_if_it_fails(page):
    visit(page, query=TITLES)
    expect(page.locator("#summary")).to_contain_text("2 rows")
    page.fill("#query", "SELECT ?unfinished {")
    expect(page.locator("#stale")).to_be_visible()
    expect(page.locator("#downloads")).to_be_hidden()
    page.reload()
    expect(page.locator("#summary")).to_contain_text("has not been run")
    expect(page.locator("#results td, #downloads button")).to_have_count(0)
    page.click("#run")
    expect(page.locator("#error")).to_be_visible()
    expect(page.locator("#drafts li")).to_have_text(["SELECT ?unfinished {×"])


def test_two_tabs_keep_their_own_drafts(browser, server):
    with closing(browser.new_context(base_url=server.url)) as context:
        first, second = context.new_page(), context.new_page()
        visit(first, query=TITLES)
        first.fill("#query", "# mine")
        visit(second, query=TITLES)
        second.get_by_role("button", name="# mine").click()
        second.fill("#query", "# yours")
        expect(first.locator("#drafts li")).to_have_count(2)
        for tab, text in ((first, "# mine"), (second, "# yours")):
            tab.reload()
            expect(tab.locator("#query")).to_have_value(text)


def test_only_an_allowed_origin_can_use_the_endpoint(browser, folder, server, tmp_path):
    ask = """url => fetch(url, {method: "POST", body: "ASK {}", headers: {"Content-Type": "application/sparql-query"}})
        .then(response => response.json()).then(answer => answer.boolean, () => "refused")"""
    read = "url => fetch(url).then(response => response.status, () => 'refused')"
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as client:
        threading.Thread(target=client.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{client.server_port}"
        with serving(folder / "lib.db", "--allow-origin", origin + "/") as shared, closing(browser.new_page()) as page:
            page.goto(origin)
            assert [page.evaluate(ask, one.url + "sparql") for one in (shared, server)] == [True, "refused"]
            paths = [shared.url + "sparql?query=oops", shared.url + "catalogue.json", server.url + "sparql?query=ASK{}"]
            assert [page.evaluate(read, path) for path in paths] == [400, "refused", "refused"]
            page.goto(origin.replace("127.0.0.1", "localhost"))
            assert page.evaluate(ask, shared.url + "sparql") == "refused"
        client.shutdown()


def test_the_keyboard_moves_among_the_examples_without_running_one(page):
    visit(page, query=TITLES)
    expect(page.locator("#summary")).to_contain_text("2 rows")
    sent = queries_sent(page)
    page.locator("#examples button").first.focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Tab")
    expect(page.locator("#query")).to_have_value(TITLES)
    page.keyboard.press("Enter")
    expect(page.locator("#results th")).to_have_text(["class", "resources"])
    assert len(sent) == 1


def test_back_finds_the_place_in_a_list_without_asking_again(page):
    visit(page, query=HUB)
    link = page.locator("#results a").nth(700)
    link.focus()
    sent = queries_sent(page)
    page.keyboard.press("Enter")
    expect(page.locator("#as-subject")).to_be_visible()
    page.go_back()
    expect(link).to_be_in_viewport()
    expect(link).to_be_focused()
    assert sent == []


def test_a_failed_download_is_reported_under_its_own_query_alone(page):
    unwritable, held = r'SELECT ("\u0001" AS ?x) {}', []
    visit(page, query=unwritable)
    page.get_by_role("button", name="XML").click()
    expect(page.locator("#error")).to_contain_text("control character")
    page.route("**/sparql", lambda route: held.append(route))
    page.get_by_role("button", name="XML").click()
    page.locator("#examples button").first.click()
    expect(page.locator("#summary")).to_contain_text("3 rows")
    with page.expect_event("requestfinished"):
        held[0].continue_()
    download(page, "CSV")
    expect(page.locator("#error")).to_be_hidden()


def test_of_a_large_answer_only_what_is_in_view_is_laid_out_and_a_phone_cuts_none_off(page):
    visit(page, query=WIDE)
    expect(page.locator("#summary")).to_contain_text("1,200 rows")
    is_laid_out = "cell => cell.checkVisibility({contentVisibilityAuto: true})"
    assert not page.locator("#results td").last.evaluate(is_laid_out)
    page.set_viewport_size(PHONE)
    edges = "cells => cells.map(cell => cell.getBoundingClientRect().right)"
    assert max(page.locator("#results tbody tr:first-child td").evaluate_all(edges)) <= PHONE["width"]
    page.click("#run")
    expect(page.locator("#results td").first).to_be_in_viewport()


def test_a_resource_shows_file_and_line_and_back_returns(page, folder):
    visit(page, query="SELECT ?d { ?d dct:title 'Bée' }")
    page.click("#results a")
    expect(page.locator("#as-subject td")).to_have_text(["dct:title", "Bée", f"{folder}/lib/b.dml:1"])
    expect(page.locator("#as-object td")).to_have_text(["=1+1", "dct:references", f"{folder}/lib/a.dml:2"])
    page.locator("#as-object a").first.click()
    page.locator("#as-subject a", has_text="Ada").click()
    expect(page.locator("#resource-view h1")).to_have_text("Ada")
    expect(page.locator("#as-subject")).to_contain_text("Ada")
    page.go_back()
    page.reload()
    expect(page.locator("#resource-view h1")).to_have_text("=1+1")
    page.go_back()
    page.go_back()
    expect(page.locator("#results a")).to_have_text(B)
    expect(page.locator("#resource-view")).to_be_hidden()


def test_a_resource_is_looked_up_and_its_statements_come_in_parts(page):
    visit(page)
    for name, where, text in (
        ("dct:title", "#as-predicate h2", "2 statements"),
        ("urn:ex:nothing", "#resource-view", "No statement"),
        ("<urn:ex:hub>", "#as-object h2", "1,200 statements"),
    ):
        page.fill("#wanted", name)
        page.press("#wanted", "Enter")
        expect(page.locator(where)).to_contain_text(text)
    subjects = set()
    for number in range(1, 7):
        page.get_by_role("link", name=str(number), exact=True).click()
        expect(page.locator("#as-object [aria-current]")).to_have_text(str(number))
        page.wait_for_load_state()
        subjects |= set(page.locator("#as-object td:first-child").all_text_contents())
    assert len(subjects) == 1200
    expect(page.get_by_role("link", name="Next")).to_be_hidden()


def test_document_text_stays_text_and_only_web_addresses_lead_outside(page):
    outside = page.locator("a[href^=http], a[href^=javascript]")
    visit(page, query=f"SELECT ?o {{ <{A}> ?p ?o }}")
    expect(page.locator("#results")).to_contain_text(MARKUP)
    visit(page, resource=A)
    expect(page.locator("#as-subject")).to_contain_text(MARKUP)
    expect(outside).to_have_attribute("href", A)
    page.locator("#as-subject a", has_text="javascript:").click()
    expect(page.locator("#resource-view h1")).to_have_text("javascript:alert(3)")
    expect(outside).to_have_count(0)
    visit(page, resource=MARKUP)
    expect(page.locator("#resource-view h1")).to_have_text(MARKUP)
    expect(page.locator("body img, body script")).to_have_count(0)


def test_the_site_is_used_by_keyboard_and_without_scripts(browser, site):
    with watched_page(browser, site.url, java_script_enabled=False) as page:
        page.goto("/")
        for key in ("Tab", "Enter", "Tab", "Tab"):  # skip to the content, and on to the search box
            page.keyboard.press(key)
        page.keyboard.type("ending40\n")
        expect(page.locator("#total")).to_contain_text("1 passage")
        for key in ("Tab", "Tab", "Enter", "Tab"):  # skip to the filters
            page.keyboard.press(key)
        expect(page.get_by_label("From", exact=True)).to_be_focused()
        page.get_by_role("link", name="Part 40").press("Enter")
        expect(page.locator("#hit")).to_be_in_viewport()


@pytest.mark.parametrize(
    "look", [{"color_scheme": "light"}, {"color_scheme": "dark", "viewport": PHONE}], ids=["desk", "phone"]
)
def test_each_page_fits_its_screen_and_axe_finds_no_fault(browser, site, look):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    addresses = f"""
        / search?q=tide&kind=dml creator?name=Marta+Oller curation query
        document?iri={SITE}harbour/book.dml&q=tide document?iri={SITE}hostile.dml resource?iri={SITE}guessed.html
        """
    with watched_page(browser, site.url, **look) as page:
        for address in addresses.split():
            page.goto(address)
            expect(page.locator("#stop")).to_be_hidden()
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), address
            results = axe.run(page, options={"resultTypes": ["violations"], "preload": False})
            assert results.violations_count == 0, address + results.generate_report()
