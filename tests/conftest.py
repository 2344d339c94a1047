import gc
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from dampheat.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The reference folder, for tests marked `reference`. A missing one fails them."""
    folder = Path(os.environ.get("DAMPHEAT_REFERENCE_DATA", "/nonexistent"))
    assert folder.is_dir(), "set DAMPHEAT_REFERENCE_DATA to the folder of reference material"
    return folder.resolve()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run `dampheat ARGS...` in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *args: CliRunner().invoke(main, [str(a) for a in args], catch_exceptions=False)


def pytest_collection_finish():
    """Spare the garbage collector from searching the libraries and the tests again and again."""
    gc.freeze()


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None
