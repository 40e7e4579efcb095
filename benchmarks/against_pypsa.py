"""The `year` scenario here and in PyPSA, and what a user waits for afterwards."""

import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.measure import (
    CORES,
    at_least,
    at_most,
    clear,
    command,
    inputs_of,
    worker_cpu_seconds,
)
from benchmarks.peer import clear_in_chunks
from carbonclear.study.system import limits_from, system_from

CHUNK_HOURS = (84, 168, 336, 672)
TARGETS = {"ecos": (6, 8), "highs": (9, 30)}
HEADLINE_VIEWS = (
    "yearly_averages",
    "interval_totals",
    "interval_changes",
    "emission_change_distribution",
    "change_quantiles",
)


def main() -> None:
    inputs = inputs_of("year")
    system, limits = system_from(inputs), limits_from(inputs)
    trial = limits[: max(CHUNK_HOURS) * CORES]
    trials = {hours: clear_in_chunks(system, trial, hours)[0] for hours in CHUNK_HOURS}
    best = min(trials, key=trials.__getitem__)
    print("PyPSA on a sample, by chunk:", ", ".join(f"{h} h {s:.1f} s" for h, s in trials.items()))
    peer_seconds, peer_totals = clear_in_chunks(system, limits, best)
    print(f"PyPSA on {CORES} cores in chunks of {best} hours: {peer_seconds:.1f} s\n")

    for solver, (whole_target, clearing_target) in TARGETS.items():
        with tempfile.TemporaryDirectory() as folder:
            warehouse = Path(folder) / "year.duckdb"
            run = ["run", "--solver", solver, "--warehouse", warehouse]
            whole = command(*run)
            with duckdb.connect(warehouse, read_only=True) as connection:
                stages = connection.sql("SELECT stage, seconds FROM meta.stage_timings").fetchall()
                totals = connection.sql(
                    "SELECT welfare_usd, emissions_t FROM analytics.interval_totals "
                    "ORDER BY market DESC, interval_start"
                ).fetchall()
                slowest_view = max(_query_seconds(connection, view) for view in HEADLINE_VIEWS)
            np.testing.assert_allclose(totals, peer_totals, rtol=0, atol=0.01)
            size_mb = warehouse.stat().st_size / 1e6
            again, check = command(*run), command("check", "--warehouse", warehouse)
        clearing = clear(inputs, solver)[0]

        print(f"{solver}: whole run {whole.seconds:.1f} s, clearing alone {clearing:.1f} s")
        print("stages:", ", ".join(f"{stage} {seconds:.1f}" for stage, seconds in stages))
        print("Welfare and emissions equal PyPSA's within 0.01 in every hour.")
        at_least("PyPSA / whole run", peer_seconds / whole.seconds, whole_target)
        at_least("PyPSA / clearing alone", peer_seconds / clearing, clearing_target)
        at_most("run with nothing to do / whole run", again.seconds / whole.seconds, 0.25)
        at_most("carbonclear check / whole run", check.seconds / whole.seconds, 0.25)
        on_workers = worker_cpu_seconds(inputs, solver)
        print(f"CPU: {whole.cpu_seconds:.1f} s, of which batches {on_workers:.1f} s")
        at_least("share of CPU time that moves to workers", on_workers / whole.cpu_seconds, 0.75)
        at_most("peak memory, GB", whole.peak_gb, 1.5)
        at_most("warehouse, MB", size_mb, 150)
        at_most("slowest headline view, s", slowest_view, 1)
        print()


def _query_seconds(connection: duckdb.DuckDBPyConnection, view: str) -> float:
    started = time.perf_counter()
    connection.sql(f"FROM analytics.{view}").fetchall()
    return time.perf_counter() - started


if __name__ == "__main__":
    main()
