from pathlib import Path

import pytest

from tests.grids import write_small_grid


@pytest.fixture
def grid(tmp_path: Path) -> Path:
    """The small grid's scenario file, with the tables beside it."""
    return write_small_grid(tmp_path / "grid")
