import pytest

from tests.reserves.cases import write_hour


@pytest.fixture(scope="session")
def hour_warehouse(run, shared):
    """The hour of docs/reserves.md. Only to be read."""
    return shared("reserves", lambda f: run(write_hour(f), f / "w.duckdb")) / "w.duckdb"
