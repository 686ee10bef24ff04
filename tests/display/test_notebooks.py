"""The notebooks run in a real kernel, on our examples and on other folders, and are saved with their outputs."""

import json
import re

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient
from support import PROJECT, dml, titled, write

FOLDER = PROJECT / "notebooks"
EXPECTED = {
    "tour": ["chapters/tides.dml:4", "set by @about", "<svg", "@prefix dct:", "Where the Eels Go"],
    "library": ["11 works", "11 documents", "Marta Oller", "<svg", "cito:cites", "salt-marsh.dml:", "seafaring"],
    "audit": ["pilots.dml:10", "oyster-beds.dml:6", "pilots.dml:9", "storm-surge.dml:7"],
}
PAGE = """<html lang="ja"><title>$x$ &lt;b&gt;港</title><meta name="date" content="{}">
<meta name="keywords" content="$5, Tides"><h1>港</h1><p>A marsh. <a href="gone.html">Gone</a> <a href="b.html">B</a>"""
OTHER_FOLDERS = {
    "no dates, subjects or links": {"a.dml": titled("Same"), "b.dml": titled("Same")},
    "web pages": {"a.html": PAGE.format("last spring"), "b.html": PAGE.format("1066-10-14"), "c.html": ""},
    "no titles, and broken files": {
        "a.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
        "b.dml": dml("<p>"),
        "c.txt": "",
    },
}


@pytest.fixture(scope="module")
def execute():
    """Runs a notebook. All share one kernel, which spares its start, but no variable."""
    manager = KernelManager(client_class="jupyter_client.asynchronous.AsyncKernelClient")
    manager.start_kernel(cwd=str(FOLDER))

    def run(notebook):
        notebook.cells.append(nbformat.v4.new_code_cell("%reset -f\n%unload_ext dml_rdf"))
        client = NotebookClient(notebook, km=manager, timeout=120)
        try:
            client.execute()
        finally:
            client.kc.stop_channels()
        del notebook.cells[-1]

    yield run
    manager.shutdown_kernel(now=True)


def outputs(notebook):
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_notebook_runs_and_is_saved_with_clean_outputs(name, execute):
    saved, fresh = (nbformat.read(FOLDER / f"{name}.ipynb", 4) for _ in range(2))
    execute(fresh)
    for notebook in (saved, fresh):
        assert all(outputs(notebook))
        text = re.sub(r'"image/png": "[^"]*"', '"image/png"', json.dumps(outputs(notebook)))
        assert [expected for expected in EXPECTED[name] if expected not in text] == []
        assert not re.search(rf'file:/|/tmp/|/home/|/Users/|{re.escape(str(PROJECT))}|"stderr"|<script', text)


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("folder", OTHER_FOLDERS)
def test_a_notebook_runs_on_another_folder(name, folder, execute, tmp_path):
    places = {"DOCUMENT": write(tmp_path, OTHER_FOLDERS[folder]), "FOLDER": tmp_path}
    notebook = nbformat.read(FOLDER / f"{name}.ipynb", 4)
    setup = next(cell for cell in notebook.cells if cell.cell_type == "code")
    setup.source, changes = re.subn(
        r"(?m)^(DOCUMENT|FOLDER) = .*", lambda line: f"{line[1]} = {str(places[line[1]])!r}", setup.source
    )
    execute(notebook)
    assert changes == 1
    assert all(outputs(notebook))
    assert "Saltmere" not in json.dumps(outputs(notebook))
