"""The magics and the progress bar, in a real kernel."""

import json
import re
import threading

import pytest
from jupyter_client.manager import start_new_kernel
from lxml import html
from support import EXAMPLES, PROJECT, titled, write

SETUP = f"""
%load_ext dml_rdf
import dml_rdf
book = dml_rdf.extract({str(EXAMPLES / "library/harbour/book.dml")!r}, enrich=True)
"""
COUNT = "%%sparql book\nSELECT (COUNT(*) AS ?n) { ?s a doco:Chapter }"


class Kernel:
    def __init__(self, folder):
        self.manager, self.client = start_new_kernel(cwd=str(folder))

    def messages(self, code):
        found = []
        reply = self.client.execute_interactive(code, timeout=60, output_hook=found.append)
        return reply["content"]["status"], [(message["msg_type"], message["content"]) for message in found]

    def run(self, code, status="ok"):
        """What the cell prints, gives or raises, as text."""
        found, messages = self.messages(code)
        text = "".join(
            content.get("text", "")
            + content.get("data", {}).get("text/plain", "")
            + "\n".join(content.get("traceback", ""))
            for _, content in messages
        )
        assert found == status, text
        return text

    def turtle(self, cell, options=""):
        return " ".join(self.run(f"%%dml --base urn:ex:d -f ttl {options}\n{cell}").rpartition("> .\n\n")[2].split())


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    kernel = Kernel(tmp_path_factory.mktemp("kernel"))
    try:
        kernel.run(SETUP)
        yield kernel
    finally:
        kernel.client.stop_channels()
        kernel.manager.shutdown_kernel(now=True)


def test_sparql_gives_a_frame(kernel):
    kernel.run(COUNT)
    assert kernel.run("import pandas; isinstance(_, pandas.DataFrame), _.to_dict('list')") == "(True, {'n': [2]})"


def test_the_frame_is_hidden_from_mathjax(kernel):
    _, messages = kernel.messages('%%sparql book\nSELECT ("$x$ <b>" AS ?text) {}')
    page = html.fromstring(dict(messages)["execute_result"]["data"]["text/html"])
    assert page.xpath("//*[contains(@class, 'mathjax_ignore')]//td/text()") == ["$x$ <b>"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("%%sparql\nASK {}", "as in %%sparql book"),
        ("%%sparql boook\nASK {}", "there is no variable boook"),
        ("%%sparql dml_rdf\nASK {}", "dml_rdf holds a module"),
        ("%%sparql book\nSELECT * { ?s nope:x ?o }", 'line 1, column 15: the prefix "nope" is not declared'),
        ("%%sparql book\nASK { FILTER " + "(" * 50_000 + "1" + ")" * 50_000 + "}", "crashed the engine"),
        ("%%dml --enrch\n<p/>", "--enrich"),
        ("%%dml --base relative\n<p/>", "not an absolute IRI"),
        ("%%dml --base 'open\n<p/>", "not closed"),
        ("%%dml\n<section>\n<p><em></p>\n</section>", "2 | <p><em></p>"),
        ('%%dml --strict\n<p property="nope:x">a</p>', '1 | <p property="nope:x">a</p>'),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_gets_a_message_and_the_kernel_lives(kernel, cell, message):
    text = kernel.run(cell, "error")
    assert message in text
    assert "Traceback" not in text
    assert kernel.run(COUNT).split() == ["n", "0", "2"]


def test_an_interrupt_stops_a_long_query(kernel):
    endless = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(9))
    kernel.run(COUNT)
    timer = threading.Timer(1, kernel.manager.interrupt_kernel)
    timer.start()
    assert "KeyboardInterrupt" in kernel.run(f"%%sparql book\nSELECT (COUNT(*) AS ?n) {{ {endless} }}", "error")
    busy = "import psutil; [child.pid for child in psutil.Process().children()]"
    assert json.loads(kernel.run(busy)) == []
    assert kernel.run(COUNT).split() == ["n", "0", "2"]


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ('<title property="dct:title">A</title>', ""),
        ('<!-- <b> -->\n<p>one</p>\n<p title=">" property="dct:title">A</p>', ""),
        ('Some text and <span property="dct:title">A</span>', ""),
        ('<dml xmlns="http://purl.oclc.org/NET/dml/1.0/" property="dct:title">A</dml>', "--rdfa 1.1 --prefix dct={}"),
        ('<div><br><p property="dct:title">A</div>', "--prefix dct={}"),
    ],
)
def test_dml_reads_documents_and_bare_fragments(kernel, cell, options):
    assert kernel.turtle(cell, options.format("http://purl.org/dc/terms/")) == '<urn:ex:d> dct:title "A" .'


def test_dml_gives_a_result_with_its_problems(kernel):
    text = kernel.run('%%dml --enrich\n<title>A</title>\n<p property="nope:x">é</p>')
    assert "bibo:Document" in text
    assert '2 | <p property="nope:x">é</p>' in text
    assert kernel.run("isinstance(_, dml_rdf.Result)") == "True"


def test_a_short_harvest_shows_one_bar_and_is_queried(kernel):
    _, messages = kernel.messages(f"library = dml_rdf.Collection(); library.harvest({str(EXAMPLES / 'drafts')!r});")
    outputs = [(kind, content["data"]) for kind, content in messages if kind not in ("status", "execute_input")]
    assert [kind for kind, _ in outputs] == ["display_data"] + ["update_display_data"] * (len(outputs) - 1)
    first, last = (html.fromstring(outputs[n][1]["text/html"]) for n in (0, -1))
    assert (first.xpath("//progress/@value"), last.xpath("//progress/@value")) == (["0"], ["100"])
    assert "4/4, done" in last.text_content()
    assert kernel.run("%%sparql library\nSELECT (COUNT(*) AS ?n) { ?s dct:title ?o }").split() == ["n", "0", "4"]


def test_sparql_stores_its_frame(kernel):
    kernel.run(COUNT.replace("book", "book --into chapters"))
    assert kernel.run("chapters.to_dict('list')") == "{'n': [2]}"
    assert "name of a variable" in kernel.run(COUNT.replace("book", "book --into 2nd"), "error")


def test_the_bar_says_when_the_index_is_built(kernel):
    _, messages = kernel.messages(f"dml_rdf.Collection().harvest({str(EXAMPLES / 'drafts')!r});")
    assert any("building the index" in content.get("data", {}).get("text/html", "") for _, content in messages)


def test_the_bar_ends_with_what_was_done(kernel, tmp_path):
    def last_bar(code):
        _, messages = kernel.messages(code)
        return [content["data"] for kind, content in messages if kind == "update_display_data"][-1]["text/plain"]

    write(tmp_path, {"a.png": "PNG", "b.txt": "B"})
    harvest = f"mixed.harvest({str(tmp_path)!r});"
    assert last_bar("mixed = dml_rdf.Collection();" + harvest).endswith("no document to read")
    write(tmp_path, {"c.dml": titled("C")})
    assert [last_bar(harvest).rpartition(", ")[2] for _ in range(2)] == ["done", "up to date"]
    assert last_bar(f"dml_rdf.catalogue({str(tmp_path)!r});").endswith("1/1, done")


def test_a_problem_names_flags_for_the_magic_and_keywords_for_python(kernel):
    page = '<html><p itemscope property="dc:title">T</p></html>'
    assert "add --microdata" in kernel.run(f"%%dml\n{page}")
    assert "add microdata=True" in kernel.run(f"dml_rdf.extract(data={page!r})")
    assert "--host html" in kernel.run('%%dml\n<title property="dct:title">x', "error")


def test_the_manuals_cells_run(kernel):
    cells = re.findall(r"(?ms)^```\w+\n(%%.*?)^```", (PROJECT / "docs" / "notebooks.md").read_text("utf-8"))
    kernel.run(f"library = dml_rdf.Collection(); library.harvest({str(EXAMPLES / 'library')!r}, full=True);")
    titles, turtle = map(kernel.run, cells)
    assert "Saltmere" in titles and '"Where the Eels Go"' in turtle


def test_a_mistyped_folder_shows_its_cause_under_the_bar(kernel):
    _, messages = kernel.messages("typo = dml_rdf.Collection(); typo.harvest('libary');")
    last = [content["data"] for kind, content in messages if kind == "update_display_data"][-1]
    page = html.fromstring(last["text/html"])
    assert page.xpath("//progress/@value") == ["0"]
    for text in (page.text_content(), last["text/plain"]):
        assert ("1 error" in text, "libary" in text, "done" in text) == (True, True, False)
    assert "libary" in kernel.run("typo.problems()")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("book.query('SELCT ?s { ?s ?p ?o }')", "did you mean SELECT?"),
        ("book.query('ASK {}').draw()", "CONSTRUCT"),
        ("book.serialize('turtel')", "turtle"),
        ("book.draw(focus='#nowhere')", "no node"),
        ("dml_rdf.extract('.')", "extract_all"),
        ("dml_rdf.extract(data='<p/>', enrch=True)", "enrich"),
        ("dml_rdf.extract(data='<p>long</p>', max_size=4)", "max_size="),
        ("dml_rdf.Collection().harvest('.', base='urn:ex:a')", "base_folder="),
        ("dml_rdf.catalogue('.', since='May')", "since= takes"),
        ("book.query('links.rq')", "read_text"),
        ("book.query('SELECT * { ?s ?p ?o }')['s']", ".to_pandas()['s']"),
        ("dml_rdf.Collection().catalogue()['title']", ".to_pandas()['title']"),
        ("dml_rdf.catalogue(dml_rdf.Collection())", "a path or a URL"),
        ("dml_rdf.Collection().harvest('.', forget=True)", "a path or a URL"),
        ("dml_rdf.Collection().counts(2020)", "one string"),
        ("dml_rdf.catalogue('.', jobs='2')", "jobs= must"),
        ("dml_rdf.catalogue('.', prefixes='dc')", "takes a dict"),
        ("dml_rdf.catalogue('.', vocabularies='dc')", "takes a dict"),
        ("closed = dml_rdf.Collection(); closed.close(); closed.catalogue()", "close() deletes"),
    ],
)
def test_an_error_is_a_few_lines_and_names_no_flag(kernel, code, message):
    text = kernel.run(code, "error")
    assert message in text
    assert len(text.splitlines()) <= 4
    assert "--" not in text


def test_sparql_takes_an_rdflib_graph(kernel):
    kernel.run("import rdflib; graph = book.graph; graph.bind('ex', 'urn:ex:')")
    kernel.run("graph.add((rdflib.BNode(), rdflib.URIRef('urn:ex:p'), rdflib.Literal(7)))")
    query = "SELECT DISTINCT ?n { ?s a doco:Chapter ; schema:position ?place . [] ex:p ?n }"
    assert kernel.run(f"%%sparql graph\n{query}").split() == ["n", "0", "7"]


def test_the_stop_button_gives_one_line_outside_the_magics(kernel):
    endless = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(9))
    threading.Timer(1, kernel.manager.interrupt_kernel).start()
    assert kernel.run(f"book.query('SELECT (COUNT(*) AS ?n) {{ {endless} }}')", "error") == "KeyboardInterrupt: stopped"


@pytest.mark.parametrize("call", ["extract('a.dml')", "catalogue('*.dml')", "Collection('a.db', create=False)"])
def test_a_wrong_path_says_where_it_was_looked_for(kernel, call):
    assert "looked in " + kernel.run("import os; print(os.getcwd(), end='')") in kernel.run(f"dml_rdf.{call}", "error")
