"""The notebooks run in a real kernel, and are saved with their outputs."""

import json
import re

import nbformat
import pytest
from nbclient import NotebookClient
from support import PROJECT

FOLDER = PROJECT / "notebooks"
EXPECTED = {
    "tour": ["chapters/tides.dml:4", "<svg", "@prefix dct:", "Where the Eels Go"],
    "library": ["9 documents", "image/png", "<svg", "cito:cites"],
    "audit": ["pilots.dml:10", "oyster-beds.dml:6", "pilots.dml:9", "storm-surge.dml:7"],
}


def outputs(notebook):
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_notebook_runs_and_is_saved_with_clean_outputs(name):
    saved, fresh = (nbformat.read(FOLDER / f"{name}.ipynb", 4) for _ in range(2))
    NotebookClient(fresh, timeout=120, resources={"metadata": {"path": FOLDER}}).execute()
    for notebook in (saved, fresh):
        assert all(outputs(notebook))
        text = re.sub(r'"image/png": "[^"]*"', '"image/png"', json.dumps(outputs(notebook)))
        assert [expected for expected in EXPECTED[name] if expected not in text] == []
        assert not re.search(rf'file:/|/tmp/|/home/|/Users/|{re.escape(str(PROJECT))}|"stderr"|<script', text)
