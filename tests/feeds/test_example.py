"""examples/daily-feed, played while `carbonclear serve` runs it under a real Prefect server."""

import os
import runpy
import shutil
import signal
import subprocess
import time
from pathlib import Path

from prefect.client.orchestration import SyncPrefectClient

from tests.commands import COMMAND
from tests.pipeline.test_deployments import finished_runs, free_port, listed

EXAMPLE = Path(__file__).parents[2] / "examples" / "daily-feed"
CALENDAR = "SELECT status FROM analytics.feed_calendar ORDER BY day"


def test_serve_picks_up_the_mornings_and_fails_on_the_bad_file(run, tmp_path, query):
    play, port = runpy.run_path(str(EXAMPLE / "play.py"))["play"], free_port()
    api_url, warehouse = f"http://127.0.0.1:{port}/api", tmp_path / "warehouse/carbonclear.duckdb"
    scenario = shutil.copy(EXAMPLE / "daily-feed.toml", tmp_path)
    play(1, tmp_path / "incoming")
    run(scenario, warehouse, solver="highs")  # a served run costs three times as much
    environment = os.environ | {
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
    }
    # The test starts each run, so that it need not wait for the schedule.
    command = [*COMMAND, "serve", scenario, "--port", str(port), "--cron", "0 0 29 2 *"]
    command += ["--solver", "highs"]
    mornings = []
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
    ) as serve:
        try:
            assert any("Ctrl-C" in line for line in serve.stdout)
            while not (
                daily := [d for d in listed(api_url, "deployments") if d["name"] == "daily"]
            ):
                assert serve.poll() is None
                time.sleep(0.5)
            for morning in (2, 3):
                play(morning, tmp_path / "incoming")
                # Prefect's own client asks again when the server's database is busy.
                with SyncPrefectClient(api_url, httpx_settings={"trust_env": False}) as client:
                    client.create_flow_run_from_deployment(daily[0]["id"])
                state = finished_runs(api_url, morning - 1)[-1]
                mornings.append(
                    (state, " ".join(status for (status,) in query(warehouse, CALENDAR)))
                )
            (failure,) = [a for a in listed(api_url, "artifacts") if a["key"].endswith("failure")]
        finally:
            serve.send_signal(signal.SIGINT)

    assert mornings == [
        ("FAILED", "loaded revised loaded held_back loaded"),
        ("COMPLETED", "loaded revised loaded loaded loaded loaded waiting"),
    ]
    assert "incoming/2020-07-04.csv" in failure["data"] and "-9999 is negative" in failure["data"]
    solved = "SELECT intervals_solved FROM meta.runs ORDER BY started_at"
    assert query(warehouse, solved) == [(72,), (48,), (48,)]
    page = (tmp_path / "warehouse/reports/daily-feed/quality.html").read_text()
    assert "5 loaded, 1 revised, 1 waiting" in page
