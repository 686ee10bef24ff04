import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """Published documents, which are not ours to ship: `dml/` and `pages/`."""
    folder = os.environ.get("DML_RDF_REAL_DOCUMENTS")
    if not folder:
        pytest.skip("set DML_RDF_REAL_DOCUMENTS to a folder of published documents; see tests/README.md")
    return Path(folder).resolve()
