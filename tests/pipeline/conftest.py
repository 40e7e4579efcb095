import pytest

from tests.grids import write_small_grid


@pytest.fixture
def scenario(tmp_path):
    """Two days of the small grid. Its study is named 'scenario'."""
    return write_small_grid(tmp_path / "grid")


@pytest.fixture
def new_warehouse(tmp_path):
    return tmp_path / "new.duckdb"
