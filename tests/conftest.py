"""Fixtures that run the real pipeline. Each test process has one private Prefect server."""

import shutil

import duckdb
import pytest

from carbonclear.cli.prefect_session import prefect_session
from carbonclear.study.request import request_for
from tests.grids import write_small_grid


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("CARBONCLEAR_WAREHOUSE", raising=False)
        patch.delenv("PREFECT_API_URL", raising=False)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect-home")))
        yield


@pytest.fixture(scope="session")
def prefect_api():
    with prefect_session():
        yield


@pytest.fixture(scope="session")
def run(prefect_api):
    """`run(scenario, warehouse, **options)` is `carbonclear run` in this process."""
    from carbonclear.flows.study import run_study

    return lambda scenario, warehouse, **options: run_study(
        request_for(scenario, warehouse=warehouse, **options)
    )


@pytest.fixture(scope="session")
def small_warehouse(run, tmp_path_factory):
    """Two days of the small grid in three markets, as the study 'small'. Only to be read."""
    folder = tmp_path_factory.mktemp("small")
    scenario = write_small_grid(folder / "grid")
    scenario.write_text(scenario.read_text() + "\n[markets]\ncarbon_tax = 30\n")
    run(scenario, folder / "small.duckdb", name="small")
    return folder / "small.duckdb"


@pytest.fixture
def warehouse(small_warehouse, tmp_path):
    """A copy of the small warehouse that a test may change."""
    return shutil.copy(small_warehouse, tmp_path / "copy.duckdb")


@pytest.fixture(scope="session")
def query():
    """`query(warehouse, sql, *parameters)` reads the file as any DuckDB client would."""

    def rows(warehouse, sql, *parameters):
        with duckdb.connect(warehouse, read_only=True) as connection:
            return connection.execute(sql, parameters).fetchall()

    return rows
