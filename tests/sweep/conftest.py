import pytest

from tests.grids import write_small_grid


@pytest.fixture(scope="session")
def drawn(tmp_path_factory):
    """Two days of the small grid with drawn bids. Only to be read."""
    scenario = write_small_grid(tmp_path_factory.mktemp("drawn"))
    scenario.write_text('[grid]\nsource = "."\n')
    return scenario
