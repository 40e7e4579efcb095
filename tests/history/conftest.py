import json
import shutil
from pathlib import Path

import pytest

from tests.explanation.conftest import explain  # noqa: F401
from tests.pipeline.stored import change

EXAMPLE = Path(__file__).parents[2] / "examples" / "history"


def write_hours(folder):
    """The four hours of docs/carbon-price.md and docs/backtest.md. Returns their scenario."""
    return shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True) / "history.toml"


@pytest.fixture
def hours(tmp_path):
    return write_hours(tmp_path / "grid")


@pytest.fixture(scope="session")
def hours_warehouse(run, shared):
    """The study 'history'. Only to be read."""
    folder = shared("history", lambda f: run(write_hours(f / "grid"), f / "w.duckdb"))
    return folder / "w.duckdb"


@pytest.fixture
def hours_copy(hours_warehouse, hours, tmp_path):
    """A copy of that study with its reports, as if `hours` had made it. A test may change it."""
    copy = shutil.copytree(hours_warehouse.parent, tmp_path / "copy") / "w.duckdb"
    moved = json.dumps({"grid": {"source": str(hours.parent)}})
    change(copy, f"UPDATE meta.studies SET settings = json_merge_patch(settings, '{moved}')")
    return copy
