"""Fixtures that run the real pipeline. Prefect starts only for tests that ask for it."""

import gc
import shutil
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock

from carbonclear.cli.prefect_session import prefect_session
from carbonclear.quality import gate
from carbonclear.quality.runner import run_suites
from carbonclear.study.request import request_for
from carbonclear.sweep.request import sweep_request_for
from tests.grids import write_small_grid
from tests.long import is_long
from tests.shortcuts import suites_once
from tests.steps import without_prefect


@pytest.hookimpl(tryfirst=True)  # before -m selects by the mark
def pytest_collection_modifyitems(items):
    for item in items:
        if is_long(item.path.relative_to(Path(__file__).parent).as_posix(), item.function):
            item.add_marker(pytest.mark.long)


def pytest_collection_finish():
    # The libraries' millions of objects live to the end, and looking through them takes minutes.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("CARBONCLEAR_WAREHOUSE", raising=False)
        patch.delenv("PREFECT_API_URL", raising=False)
        patch.delenv("COLUMNS", raising=False)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect-home")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _suites_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gate, "run_suites", suites_once)
        yield


@pytest.fixture
def whole_gate(monkeypatch):
    monkeypatch.setattr(gate, "run_suites", run_suites)


@pytest.fixture(scope="session")
def prefect_api():
    with prefect_session():
        yield


@pytest.fixture(scope="session")
def run():
    """`run(scenario, warehouse, **options)` is `carbonclear run` without Prefect."""
    return lambda scenario, warehouse, **options: without_prefect(
        request_for(scenario, warehouse=warehouse, **options)
    )


@pytest.fixture(scope="session")
def sweep():
    """`sweep(scenario, warehouse, **options)` is `carbonclear sweep` without Prefect."""
    return lambda scenario, warehouse, **options: without_prefect(
        sweep_request_for(scenario, warehouse=warehouse, **options)
    )


@pytest.fixture(scope="session")
def run_flow(prefect_api):
    """The same as `run`, as a Prefect flow."""
    from carbonclear.flows.study import run_study

    return lambda scenario, warehouse, **options: run_study(
        request_for(scenario, warehouse=warehouse, **options)
    )


@pytest.fixture(scope="session")
def shared(tmp_path_factory, worker_id):
    """`shared(name, build)` is a folder that `build` fills once for all test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root if worker_id == "master" else root.parent

    def folder(name, build):
        with FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                (root / name).mkdir(exist_ok=True)
                build(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return folder


@pytest.fixture(scope="session")
def small_warehouse(run, shared):
    """Two days of the small grid in three markets, as the study 'small'. Only to be read."""

    def build(folder):
        scenario = write_small_grid(folder / "grid")
        scenario.write_text(scenario.read_text() + "\n[markets]\ncarbon_tax = 30\n")
        run(scenario, folder / "small.duckdb", name="small")

    return shared("small", build) / "small.duckdb"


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
