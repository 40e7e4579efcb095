import pytest

from carbonclear.sweep.request import sweep_request_for
from tests.grids import write_small_grid


@pytest.fixture(scope="session")
def sweep(prefect_api):
    """`sweep(scenario, warehouse, **options)` is `carbonclear sweep` in this process."""
    from carbonclear.flows.sweep import run_sweep

    return lambda scenario, warehouse, **options: run_sweep(
        sweep_request_for(scenario, warehouse=warehouse, **options)
    )


@pytest.fixture(scope="session")
def drawn(tmp_path_factory):
    """Two days of the small grid with drawn bids. Only to be read."""
    scenario = write_small_grid(tmp_path_factory.mktemp("drawn"))
    scenario.write_text('[grid]\nsource = "."\n')
    return scenario
