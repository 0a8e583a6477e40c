import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_saved_work(monkeypatch, tmp_path_factory):
    """No test may read or write the work that its user has saved."""
    monkeypatch.setenv("TROUT_WORK_DIR", str(tmp_path_factory.getbasetemp() / "work"))


@pytest.fixture(scope="session")
def public_data():
    """The folder of public recordings, which the project may not redistribute."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("TROUT_DATA", default))
    if not folder.is_dir():
        pytest.skip("the public data sets are not here; set TROUT_DATA to their folder")
    return folder
