"""Checks that bite, detail, reruns, a kill and a cluster."""

import signal
import subprocess
import time
from dataclasses import replace

import pytest
from distributed import LocalCluster
from typer.testing import CliRunner

from carbonclear.cli.app import app
from carbonclear.errors import InputError
from carbonclear.files import study_work_folder
from carbonclear.market.solving.clearing import Clearer
from carbonclear.study import audit, batch
from carbonclear.sweep.request import sweep_request_for
from tests.commands import COMMAND
from tests.grids import write_small_grid

MEANS = (
    "SELECT emissions_t_per_h FROM analytics.sweep_members WHERE sweep = ? ORDER BY seed, market"
)


def test_wrong_prices_in_one_member_are_found_and_stored(
    sweep, drawn, query, tmp_path, monkeypatch
):
    from carbonclear.flows.sweep import SweepViolationError

    clear = Clearer.clear

    def overpriced(self, limits):
        outcome = clear(self, limits)
        return replace(outcome, nodal_price=outcome.nodal_price + (self.market.carbon_tax == 20))

    monkeypatch.setattr(Clearer, "clear", overpriced)
    with pytest.raises(SweepViolationError, match="best_response") as caught:
        sweep(drawn, tmp_path / "w.duckdb", vary={"markets.carbon_tax": [10, 20, 30]}, workers=1)
    assert caught.value.exit_status == 1
    failed = "SELECT DISTINCT point, market FROM analytics.sweep_verdicts WHERE violations > 0"
    assert query(tmp_path / "w.duckdb", failed) == [("markets.carbon_tax=20", "carbon_tax")]


def test_a_failed_audit_publishes_nothing(sweep, drawn, tmp_path, monkeypatch):
    opinion = audit.second_opinion

    def richer(*arguments):
        given = opinion(*arguments)
        return replace(given, welfare_usd=given.welfare_usd + 1)

    monkeypatch.setattr(audit, "second_opinion", richer)
    with pytest.raises(audit.AuditError):
        sweep(drawn, tmp_path / "w.duckdb", draws=1)
    assert not (tmp_path / "w.duckdb").exists()


def test_detail_is_a_study_with_the_scratch_verdicts_and_goes_with_its_sweep(
    sweep, query, tmp_path, monkeypatch
):
    monkeypatch.setattr(batch, "RESULT_ROWS_AT_ONCE", 400)  # one day at a time
    scenario, warehouse = write_small_grid(tmp_path), tmp_path / "w.duckdb"
    scenario.write_text(scenario.read_text() + "[accounts]\nenabled = true\n")
    for scale in (1, 2):
        sweep(scenario, warehouse, name="s", detail=True, vary={"bids.carbon_cost_scale": [scale]})

    totals = "check_name, sum(rows_checked), sum(violations)"
    in_scratch = f"SELECT {totals} FROM analytics.sweep_verdicts WHERE member = 2 GROUP BY 1"
    by_day = f"SELECT {totals} FROM meta.check_results WHERE study = 's/2' GROUP BY 1"
    afresh = (
        f"SELECT {totals} FROM checks.summary WHERE study = 's/2' AND rows_checked > 0 GROUP BY 1"
    )
    verdicts = set(query(warehouse, afresh))
    assert set(query(warehouse, in_scratch)) == verdicts == set(query(warehouse, by_day))
    assert ("account_totals", 4 * 2 * 48, 0) in verdicts
    assert query(warehouse, "SELECT count(*) FROM results.sweep_intervals") == [(3 * 48,)]

    def command(*arguments):
        arguments = [*arguments, "--warehouse", str(warehouse)]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout

    assert command("studies").count("succeeded") == 2
    assert "bids.carbon_cost_scale" in command("sweep", "--list")
    with pytest.raises(InputError, match=r"no sweep 'ss'\. Did you mean 's'"):
        command("sweep", "--delete", "ss")
    command("sweep", "--delete", "s")
    for table in ("meta.studies", "meta.runs", "results.accounts", "results.sweep_intervals"):
        assert query(warehouse, f"FROM {table}") == []
    assert not (tmp_path / "w.duckdb.reports" / "s").exists()


def test_a_rerun_repeats_nothing_and_refuses_other_inputs(sweep, query, warehouse, tmp_path):
    scenario = write_small_grid(tmp_path / "grid")
    scenario.write_text('grid.source = "."\n')
    assert sweep(scenario, warehouse, name="s", draws=3).clearings_made == 6
    assert sweep(scenario, warehouse, name="s", draws=2).clearings_made == 0
    with pytest.raises(InputError, match='--to was "2021-03-02" and is now "2021-03-01"'):
        sweep(scenario, warehouse, name="s", draws=3, last_day="2021-03-01")
    with pytest.raises(InputError, match="'small' names a study"):
        sweep(scenario, warehouse, name="small", draws=3)

    units = tmp_path / "grid" / "gen.csv"
    units.write_text(units.read_text().replace("Coal,150", "Coal,100"))
    with pytest.raises(InputError, match="the grid, the series or the bids file has changed"):
        sweep(scenario, warehouse, name="s", draws=3)
    assert len(query(warehouse, MEANS, "s")) == 6
    sweep(scenario, warehouse, name="s", draws=1, replace=True)
    assert len(query(warehouse, MEANS, "s")) == 2


@pytest.mark.parametrize("replacing", [False, True])
def test_a_study_cannot_take_the_name_of_a_sweep(sweep, run, drawn, query, tmp_path, replacing):
    warehouse = tmp_path / "w.duckdb"
    sweep(drawn, warehouse, name="s", draws=1)
    with pytest.raises(InputError, match="'s' names a sweep"):
        run(drawn, warehouse, name="s", replace=replacing)
    assert len(query(warehouse, MEANS, "s")) == 2
    assert query(warehouse, "FROM meta.studies") == []


@pytest.mark.long
def test_after_a_kill_a_cluster_clears_only_the_rest(prefect_api, sweep, query, tmp_path):
    from carbonclear.flows.sweep import run_sweep

    scenario, warehouse = write_small_grid(tmp_path), tmp_path / "w.duckdb"
    scenario.write_text('grid.source = "."\n')
    small_tasks = "from carbonclear.sweep import plan; plan._MOST_JOBS_A_BATCH = 2"
    program = f"{small_tasks}; from carbonclear.cli.main import main; main()"
    options = ["sweep", scenario, "--name", "s", "--draws", "4", "--workers", "1"]
    spool = study_work_folder(warehouse, "s")
    with subprocess.Popen(
        [COMMAND[0], "-c", program, *options, "--warehouse", warehouse]
    ) as killed:
        while not list(spool.glob("*/*.batch")):
            assert killed.poll() is None
            time.sleep(0.01)
        killed.kill()
    assert killed.returncode == -signal.SIGKILL
    finished = 2 * len(list(spool.glob("*/*.batch")))
    assert 0 < finished < 8

    # Over TCP even a worker in this process gets its tasks pickled.
    loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as cluster:
        address = cluster.scheduler_address
        resumed = run_sweep(
            sweep_request_for(
                scenario, warehouse=warehouse, name="s", draws=4, dask_address=address
            )
        )
    assert (resumed.clearings_resumed, resumed.clearings_made) == (finished, 8 - finished)
    sweep(scenario, warehouse, name="calm", draws=4)
    calm = query(warehouse, MEANS, "calm")
    assert query(warehouse, MEANS, "s") == [pytest.approx(row) for row in calm]
