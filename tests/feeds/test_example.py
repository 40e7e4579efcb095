"""examples/daily-feed, played while `carbonclear serve` runs it under a real Prefect server."""

import os
import re
import runpy
import shutil
import signal
import subprocess
import time
from pathlib import Path

from prefect.client.orchestration import SyncPrefectClient

from tests.commands import COMMAND
from tests.pipeline.test_deployments import DEPLOYMENTS, finished_runs, free_port, listed

EXAMPLE = Path(__file__).parents[2] / "examples" / "daily-feed"
CALENDAR = "SELECT string_agg(status, ' ' ORDER BY day) FROM analytics.feed_calendar"


def test_serve_picks_up_a_morning_and_fails_on_its_bad_file(run, tmp_path, query):
    """A served run costs three times as much, so the mornings before and after run here."""
    play, port = runpy.run_path(str(EXAMPLE / "play.py"))["play"], free_port()
    api_url, warehouse = f"http://127.0.0.1:{port}/api", tmp_path / "warehouse/carbonclear.duckdb"
    scenario = shutil.copy(EXAMPLE / "daily-feed.toml", tmp_path)
    play(1, tmp_path / "incoming")
    assert run(scenario, warehouse, solver="highs").intervals_solved == 72

    environment = os.environ | {
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
    }
    # The test starts the run, so that it need not wait for the schedule.
    options = ["--port", str(port), "--cron", "0 0 29 2 *", "--solver", "highs"]
    with subprocess.Popen(
        [*COMMAND, "serve", scenario, *options],
        cwd=tmp_path,
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
    ) as serve:
        try:
            assert any("Ctrl-C" in line for line in serve.stdout)
            while len(listed(api_url, "deployments")) < len(DEPLOYMENTS):
                assert serve.poll() is None
                time.sleep(0.5)
            play(2, tmp_path / "incoming")
            # Prefect's own client asks again when the server's database is busy.
            with SyncPrefectClient(api_url, httpx_settings={"trust_env": False}) as client:
                daily = client.read_deployment_by_name("carbonclear-daily/daily")
                client.create_flow_run_from_deployment(daily.id)
            assert finished_runs(api_url, 1) == ["FAILED"]
            artifacts = {entry["key"]: entry["data"] for entry in listed(api_url, "artifacts")}
        finally:
            serve.send_signal(signal.SIGINT)
    assert re.search("2020-07-04.csv.*-9999 is negative", artifacts["carbonclear-failure"])
    assert query(warehouse, CALENDAR) == [("loaded revised loaded held_back loaded",)]

    play(3, tmp_path / "incoming")
    assert run(scenario, warehouse, solver="highs").intervals_solved == 48
    assert query(warehouse, CALENDAR) == [("loaded revised loaded loaded loaded loaded waiting",)]
    page = (tmp_path / "warehouse/reports/daily-feed/quality.html").read_text()
    assert "5 loaded, 1 revised, 1 waiting" in page
