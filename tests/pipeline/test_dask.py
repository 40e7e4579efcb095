import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from tests.commands import carbonclear
from tests.extensions.conftest import write_everything
from tests.extensions.test_commitment import with_commitment
from tests.pipeline.stored import edit, totals


@pytest.fixture(scope="module")
def cluster():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **loopback) as started:
        yield started


def busy_worker(client):
    """The process id of a worker that is clearing a batch, or None."""
    states = client.run(
        lambda dask_worker: (os.getpid(), str([t.key for t in dask_worker.state.executing]))
    )
    return next((pid for pid, keys in states.values() if "clear_batch" in keys), None)


@pytest.mark.long
def test_a_cluster_gives_the_local_totals_even_if_a_worker_dies(
    cluster, undisturbed, new_warehouse
):
    scenario, calm = undisturbed
    local = pytest.approx(totals(calm, "scenario"), abs=1e-4)

    with Client(cluster, set_as_default=False) as client, ThreadPoolExecutor() as background:
        command = [
            "run",
            scenario,
            "--warehouse",
            new_warehouse,
            "--dask",
            cluster.scheduler_address,
        ]
        calm = carbonclear(*command, "--name", "calm")
        assert calm.returncode == 0, calm.stderr
        assert "Traceback" not in calm.stderr

        disturbed = background.submit(carbonclear, *command, "--name", "disturbed")
        while (victim := busy_worker(client)) is None:
            assert not disturbed.done(), "no batch was seen on a worker"
            time.sleep(0.02)
        os.kill(victim, signal.SIGKILL)
        assert disturbed.result().returncode == 0, disturbed.result().stderr

    assert totals(new_warehouse, "calm") == local
    assert totals(new_warehouse, "disturbed") == local


@pytest.mark.long
@pytest.mark.parametrize("commitment", [False, True])
def test_a_cluster_clears_whole_days_with_every_extension(commitment, cluster, run, tmp_path):
    scenario, warehouse = write_everything(tmp_path / "grid"), tmp_path / "w.duckdb"
    if commitment:
        with_commitment(scenario)
        edit(scenario, "commitment = true", "commitment = true\ncommitment_gap = 50")
    run(scenario, warehouse, name="local")
    remote = carbonclear(
        "run", scenario, "--warehouse", warehouse, "--dask", cluster.scheduler_address
    )
    assert remote.returncode == 0, remote.stderr
    assert totals(warehouse, "scenario") == pytest.approx(totals(warehouse, "local"), abs=0.01)
