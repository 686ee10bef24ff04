"""The page, in headless Chromium."""

import json
import shutil
from urllib.parse import urlencode

import pytest
from support import dml
from test_serve import GRAPH, TITLES, A, B, harvested, serving
from test_serve_process import ENDLESS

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


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("page")


@pytest.fixture(scope="module")
def site(folder):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with serving(harvested(folder, LIBRARY)) as server, playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=flags)
        yield browser.new_context(base_url=server.url), server.url
        browser.close()


@pytest.fixture
def page(site):
    """A page that must raise no error, open no dialog, break no policy and ask no other server."""
    context, url = site
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda message: "status of 400" in message.text or faults.append(message.text))
    page.on("request", lambda request: request.url.removeprefix("blob:").startswith(url) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


def visit(page, **fragment):
    page.goto("/#" + urlencode(fragment))


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    return started.value.path().read_bytes()


def test_it_opens_with_an_answer_and_every_example_runs(page):
    visit(page)
    expect(page.locator("#summary")).to_contain_text("3 rows")
    for name in page.locator("#examples option").all_inner_texts()[1:]:
        page.select_option("#examples", name)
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


def test_a_query_can_be_stopped(page):
    visit(page, query=ENDLESS)
    page.click("#stop")
    expect(page.locator("#summary")).to_have_text("Stopped.")


def test_a_resource_shows_file_and_line_and_back_returns(page, folder):
    visit(page, query="SELECT ?d { ?d dct:title 'Bée' }")
    page.click("#results a")
    expect(page.locator("#as-subject td")).to_have_text(["dct:title", "Bée", f"{folder}/lib/b.dml:1"])
    expect(page.locator("#as-object td")).to_have_text([A, "dct:references", f"{folder}/lib/a.dml:2"])
    page.locator("#as-object a").first.click()
    page.locator("#as-subject a", has_text="_:").click()
    expect(page.locator("#as-subject")).to_contain_text("Ada")
    page.go_back()
    page.reload()
    expect(page.locator("#resource-view h1")).to_have_text(A)
    page.go_back()
    page.go_back()
    expect(page.locator("#results a")).to_have_text(B)
    expect(page.locator("#resource-view")).to_be_hidden()


def test_a_resource_is_looked_up_and_its_statements_come_in_parts(page):
    visit(page)
    for name, where, text in (
        ("dct:title", "#as-predicate h2", "2 statements"),
        ("urn:ex:nothing", "#resource-view", "No statement"),
        ("<urn:ex:hub>", "#as-object h2", "500 of 1,200 statements"),
    ):
        page.fill("#wanted", name)
        page.press("#wanted", "Enter")
        expect(page.locator(where)).to_contain_text(text)
    for count in (1000, 1200):
        page.click("#as-object > button")
        expect(page.locator("#as-object tbody tr")).to_have_count(count)
    assert len(set(page.locator("#as-object td:first-child").all_text_contents())) == 1200
    expect(page.locator("#as-object > button")).to_be_hidden()


def test_document_text_stays_text_and_only_web_addresses_lead_outside(page):
    outside = page.locator("a[href]:not([href^='#'])")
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
