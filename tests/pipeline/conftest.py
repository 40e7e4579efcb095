import signal

import pytest

from tests.commands import carbonclear
from tests.grids import write_small_grid

DAYS = 150


@pytest.fixture
def scenario(tmp_path):
    """Two days of the small grid. Its study is named 'scenario'."""
    return write_small_grid(tmp_path / "grid")


@pytest.fixture
def new_warehouse(tmp_path):
    return tmp_path / "new.duckdb"


@pytest.fixture(scope="session")
def undisturbed(shared):
    """A scenario of three batches on one worker, and its warehouse from a run left in peace."""

    def build(folder):
        scenario = write_small_grid(folder, days=DAYS)
        assert carbonclear("run", scenario, "--warehouse", folder / "calm.duckdb").returncode == 0

    folder = shared("undisturbed", build)
    return folder / "scenario.toml", folder / "calm.duckdb"


@pytest.fixture(scope="session", autouse=True)
def commands_hear_signals():
    """Under nohup or `&` a command would inherit ignored signals. It does not inherit handlers."""
    for number in signal.SIGHUP, signal.SIGINT:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
