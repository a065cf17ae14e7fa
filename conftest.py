"""Fixtures for the tests, and for the examples in docstrings and docs."""

import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from helpers import write_example_files

os.environ["MPLBACKEND"] = "agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("seeded")

_DATA = os.environ.get("SOLARSENS_TEST_DATA")
_DATA_FOLDER = Path(_DATA).resolve() if _DATA else None


@pytest.fixture(autouse=True)
def _scratch_folder(request, tmp_path, monkeypatch):
    """Let every test and example write files, and leave no figure open."""
    monkeypatch.chdir(tmp_path)
    if request.path.suffix == ".rst":
        write_example_files(request.path)
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def data():
    """The folder of real files, which are not ours to ship."""
    if _DATA_FOLDER is None:
        pytest.skip("SOLARSENS_TEST_DATA is not set")
    return _DATA_FOLDER
