import pytest
from servers import Harvested, hurry, serving


@pytest.fixture
def site(monkeypatch, tmp_path):
    hurry(monkeypatch, tmp_path)
    with serving() as server:
        yield server


@pytest.fixture
def stored(tmp_path):
    return Harvested(tmp_path / "c.db")
