"""Real Prefect servers, a real worker and the real `prefect.yaml`."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil
import pytest

from carbonclear.cli.local_server import local_server
from carbonclear.errors import InputError
from tests.commands import COMMAND
from tests.grids import write_small_grid
from tests.pipeline.stored import edit
from tests.pipeline.test_stopping import stopped_in

DEPLOYMENTS = {"daily", "backfill", "data-quality", "full-study"}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listed(api_url, things):
    return httpx.post(f"{api_url}/{things}/filter", json={}, trust_env=False, timeout=60).json()


def finished_runs(api_url, count):
    """The states of deployments' runs, once this many have ended."""
    deadline = time.monotonic() + 240
    while time.monotonic() < deadline:
        runs = [r for r in listed(api_url, "flow_runs") if r["deployment_id"] and r["end_time"]]
        if len(runs) >= count:
            return [run["state_type"] for run in sorted(runs, key=lambda run: run["end_time"])]
        time.sleep(1)
    raise TimeoutError


def cancel_the_running_flow(api_url):
    """What the Cancel button of Prefect's UI sends."""
    (run,) = [run for run in listed(api_url, "flow_runs") if run["state_type"] == "RUNNING"]
    state = {"state": {"type": "CANCELLING", "name": "Cancelling"}}
    httpx.post(f"{api_url}/flow_runs/{run['id']}/set_state", json=state, trust_env=False)
    return run["id"]


def state_of(api_url, run_id):
    return httpx.get(f"{api_url}/flow_runs/{run_id}", trust_env=False).json()["state_type"]


@pytest.mark.long
def test_a_worker_runs_the_daily_deployment_into_the_intended_warehouse(tmp_path, query):
    project, elsewhere = tmp_path / "project", tmp_path / "elsewhere"
    scenario = write_small_grid(project / "grid", days=1)
    elsewhere.mkdir()
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", project)

    with local_server(free_port(), tmp_path / "server.log") as api_url:
        environment = os.environ | {"PREFECT_API_URL": api_url, "PREFECT_WORKER_QUERY_SECONDS": "1"}
        command = [sys.executable, "-m", "prefect", "--no-prompt"]

        def prefect(*arguments):
            subprocess.run([*command, *arguments], cwd=project, env=environment, check=True)

        def trigger(count):
            prefect(
                "deployment", "run", "carbonclear-daily/daily", "-p", "scenario=grid/scenario.toml"
            )
            return finished_runs(api_url, count)[-1]

        prefect("work-pool", "create", "carbonclear", "--type", "process")
        prefect("deploy", "--all")
        deployed = {entry["name"]: entry for entry in listed(api_url, "deployments")}
        assert set(deployed) == DEPLOYMENTS
        assert all(entry["global_concurrency_limit"]["limit"] == 1 for entry in deployed.values())
        form = deployed["backfill"]["parameter_openapi_schema"]["properties"]
        assert (form["first_day"]["format"], form["solver"]["enum"]) == (
            "date",
            ["ecos", "highs", "clarabel"],
        )
        # The real schedule must not add a run of its own, whatever the time of day.
        httpx.post(
            f"{api_url}/deployments/{deployed['daily']['id']}/pause_deployment", trust_env=False
        )

        start = [*command, "worker", "start", "--pool", "carbonclear"]
        with subprocess.Popen(start, cwd=elsewhere, env=environment) as worker:
            try:
                assert trigger(1) == "COMPLETED"
                write_small_grid(scenario.parent, days=2)
                assert trigger(2) == "COMPLETED"
                edit(scenario.with_name("gen.csv"), ",NG,", ",Peat,")
                assert trigger(3) == "FAILED"
            finally:
                worker.terminate()
        artifacts = {
            entry["key"]: json.dumps(entry["data"]) for entry in listed(api_url, "artifacts")
        }

        # Ten years on one worker outlast the two seconds between looks at the server.
        long = write_small_grid(tmp_path / "long", days=3650)
        run = ["run", long, "--workers", 1, "--warehouse", tmp_path / "long.duckdb"]
        with stopped_in("Clearing", run, tmp_path, PREFECT_API_URL=api_url):
            cancelled = cancel_the_running_flow(api_url)
        assert state_of(api_url, cancelled) == "CANCELLED"

    assert "carbon_aware" in artifacts["carbonclear-headline"]
    assert "Peat" in artifacts["carbonclear-failure"]
    warehouse = project / "warehouse/carbonclear.duckdb"
    assert query(warehouse, "SELECT day(day), intervals FROM meta.blocks ORDER BY 1") == [
        (1, 24),
        (2, 24),
    ]
    assert query(
        warehouse, "SELECT status, intervals_solved FROM meta.runs ORDER BY started_at"
    ) == [("succeeded", 24), ("succeeded", 24), ("invalid", 0)]


@pytest.mark.long
def test_serve_fires_its_schedule_and_a_hang_up_stops_everything(scenario, tmp_path, query):
    port = free_port()
    api_url = f"http://127.0.0.1:{port}/api"
    environment = os.environ | {
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "2",
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
    }

    def serving(*options, **more):
        command = [*COMMAND, "serve", scenario, "--port", str(port), *options]
        return subprocess.Popen(
            command, cwd=tmp_path, env=environment | more, stdout=subprocess.PIPE, text=True
        )

    def deployed(count):
        while len(found := listed(api_url, "deployments")) < count:
            assert serve.poll() is None
            time.sleep(0.5)
        return {entry["name"]: entry for entry in found}

    with serving("--cron", "* * * * *") as serve:
        try:
            assert any("Ctrl-C" in line for line in serve.stdout)
            assert set(deployed(4)) == DEPLOYMENTS
            with serving("--name", "other", PREFECT_API_URL=api_url) as second:
                try:
                    deployed(8)
                finally:
                    second.send_signal(signal.SIGINT)
            daily = deployed(8)["daily"]
            assert (daily["parameters"]["name"], daily["schedules"][0]["active"]) == (None, True)
            assert finished_runs(api_url, 1)[0] == "COMPLETED"
            started = psutil.Process(serve.pid).children(recursive=True)
        finally:
            serve.send_signal(signal.SIGHUP)
        assert serve.wait(90) == 0

    _, alive = psutil.wait_procs(started, timeout=10)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
    assert query(
        tmp_path / "warehouse/carbonclear.duckdb", "SELECT state FROM analytics.studies"
    ) == [("complete",)]


def test_the_other_deployments_do_their_jobs(prefect_api, scenario, tmp_path, query):
    from carbonclear.flows.deployed import backfill, data_quality, full_study

    where = {"scenario": "grid/scenario.toml", "folder": str(tmp_path), "warehouse": "w.duckdb"}
    data_quality(**where)
    backfill("2021-03-02", "2021-03-02", **where)
    full_study(replace=True, solver="highs", **where)
    assert query(
        tmp_path / "w.duckdb", "SELECT status, intervals_solved FROM meta.runs ORDER BY started_at"
    ) == [("validated", 0), ("succeeded", 24), ("succeeded", 48)]
    with pytest.raises(InputError, match="is relative"):
        full_study(str(scenario), warehouse="w.duckdb")


def test_an_unforeseen_failure_is_retried_and_bad_input_is_not(prefect_api):
    from carbonclear.tasks.policy import pipeline_task

    @pipeline_task
    def attempt(errors):
        if error := next(errors):
            raise error
        return "done"

    assert attempt(iter([ConnectionError(), None])) == "done"
    with pytest.raises(InputError):
        attempt(iter([InputError("bad"), None]))
