from concurrent.futures import ThreadPoolExecutor

import pytest
from servers import Harvested, hurry, serving

from dml_rdf.extraction.pool import Pool


@pytest.fixture
def site(monkeypatch, tmp_path):
    hurry(monkeypatch, tmp_path)
    with serving() as server:
        yield server


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A collection whose documents are read in a thread, as starting a process for each harvest takes long."""
    monkeypatch.setattr(Pool, "_in_children", lambda pool: pool.enter_context(ThreadPoolExecutor(1)).submit)
    return Harvested(tmp_path / "c.db")
