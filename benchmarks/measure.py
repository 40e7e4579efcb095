"""Time commands and clearing, and print ratios beside their targets."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from carbonclear.inputs import Inputs
from carbonclear.market.outcome import Totals
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market, SolverName
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.study.batch import Batch, Job, clear_batch
from carbonclear.study.days import AUDITED_INTERVALS
from carbonclear.study.system import limits_from, system_from

CORES = os.cpu_count() or 1
MARKETS = [Market("standard"), Market("carbon_aware")]
HOURS_A_BATCH = 744


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gb: float
    cpu_seconds: float


def command(*arguments: object) -> Cost:
    """Run `carbonclear` in a cold process. Memory is its own plus its Prefect server's."""
    started, peak, cpu = time.perf_counter(), 0, {}
    process = psutil.Popen(
        [sys.executable, "-m", "carbonclear.cli", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(process.stderr.read().decode())
    return Cost(time.perf_counter() - started, peak / 1e9, sum(cpu.values()))


def inputs_of(scenario: str | Path, values: dict[str, object] | None = None) -> Inputs:
    loaded = load_scenario(scenario).with_values(values or {})
    return build_inputs(read_source(loaded), loaded)


def clear(
    inputs: Inputs, solver: SolverName, workers: int = CORES, markets: list[Market] = MARKETS
) -> tuple[float, list[Totals]]:
    """Clearing alone, batch by batch as a run does it. Totals come by market, then by batch."""
    started = time.perf_counter()
    system, limits = system_from(inputs), limits_from(inputs)

    def totals(market: Market, first: int) -> Totals:
        return Clearer(system, market, solver).clear(limits[first : first + HOURS_A_BATCH]).totals()

    with ThreadPoolExecutor(workers) as pool:
        firsts = range(0, len(limits), HOURS_A_BATCH)
        futures = [pool.submit(totals, market, first) for market in markets for first in firsts]
    return time.perf_counter() - started, [future.result() for future in futures]


def worker_cpu_seconds(inputs: Inputs, solver: SolverName) -> float:
    """The CPU time of a run's batches: all that a Dask cluster takes over."""
    starts, started = inputs.series["interval_start"], time.process_time()
    audited = starts.gather_every(len(starts) // AUDITED_INTERVALS).to_list()
    for series in inputs.series.iter_slices(2 * HOURS_A_BATCH - 24):
        job = Job("days", replace(inputs, series=series), MARKETS, audited)
        clear_batch(Batch([], [job], solver))
    return time.process_time() - started


def at_least(what: str, value: float, target: float) -> None:
    _print(what, value, f"at least {target:g}", value >= target)


def at_most(what: str, value: float, target: float) -> None:
    _print(what, value, f"at most {target:g}", value <= target)


def _print(what: str, value: float, target: str, met: bool) -> None:
    print(f"{what:<66}{value:8.2f}   {target}: {'met' if met else 'MISSED'}", flush=True)
