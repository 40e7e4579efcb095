"""A sweep of `paper-year` against the bare solver on the same members.

python -m benchmarks.sweep [--draws 40] [--days 366]
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from unittest.mock import patch

from benchmarks.measure import CORES, MARKETS, at_least, at_most, command, inputs_of
from carbonclear.inputs import Inputs
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.solvers import Solver
from carbonclear.study import batch
from carbonclear.study.system import limits_from, system_from
from carbonclear.warehouse.schema import open_for_reading
from carbonclear.warehouse.scratch import Scratch

SAMPLED_MEMBERS = 5
STEPS = {
    "clearing, with the solver": (Clearer, "clear"),
    "loading the scratch database": (Scratch, "fill"),
    "checks": (Scratch, "verdicts"),
    "payments": (Scratch, "payments"),
    "audit": (batch, "audit"),
}


def member_inputs(seed: int, days: int) -> Inputs:
    inputs = inputs_of("paper-year", {"bids.seed": seed})
    return replace(inputs, series=inputs.series.head(24 * days))


def timing(steps: dict[str, tuple[object, str]], work: Callable[[], object]) -> Counter[str]:
    """The CPU seconds that the work spends in each of these functions."""
    seconds = Counter[str]()

    def timed(step: str, function: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            started = time.thread_time()
            result = function(*arguments)
            seconds[step] += time.thread_time() - started
            return result

        return call

    with ExitStack() as stack:
        for step, (owner, name) in steps.items():
            stack.enter_context(patch.object(owner, name, timed(step, getattr(owner, name))))
        work()
    return seconds


def bare_clearing(members: list[Inputs]) -> Counter[str]:
    """CPU seconds in the solver and in all of clearing. One thread, so that nothing contends."""

    def clear() -> None:
        for inputs in members:
            for market in MARKETS:
                Clearer(system_from(inputs), market, "highs").clear(limits_from(inputs))

    return timing({"solver": (Solver, "solve"), "clearing": (Clearer, "clear")}, clear)


def print_profile(inputs: Inputs) -> None:
    job = batch.Job("member", inputs, MARKETS, inputs.series["interval_start"][:1].to_list())
    work = batch.Batch([], [job], "highs", keeps_rows=False, keeps_totals=True)
    started = time.process_time()
    seconds = timing(STEPS, lambda: batch.clear_batch(work))
    seconds["the rest"] = time.process_time() - started - seconds.total()
    print("CPU seconds of one member:", ", ".join(f"{k} {v:.2f}" for k, v in seconds.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a sweep against its bare solver.")
    parser.add_argument("--draws", type=int, default=40)
    parser.add_argument("--days", type=int, default=366)
    options = parser.parse_args()
    last_day = date(2020, 1, 1) + timedelta(days=options.days - 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sweep.duckdb"
        cost = command(
            "sweep", "paper-year", "--draws", options.draws, "--to", last_day, "--warehouse", path
        )
        megabytes = path.stat().st_size / 1e6
        with open_for_reading(path) as warehouse:
            (spread,) = warehouse.rows(
                "FROM analytics.sweep_spreads "
                "WHERE market = 'carbon_aware' AND metric = 'emissions_change_pct'"
            )
    sampled = min(SAMPLED_MEMBERS, options.draws)
    members = [member_inputs(seed, options.days) for seed in range(sampled)]
    bare = bare_clearing(members)
    to_wall_seconds = options.draws / sampled / min(CORES, options.draws)
    solver, cleared = bare["solver"] * to_wall_seconds, bare["clearing"] * to_wall_seconds
    print(f"sweep {cost.seconds:.1f} s, clearing alone {cleared:.1f} s, solver {solver:.1f} s")
    print_profile(members[0])
    at_most("whole sweep / bare solver calls", cost.seconds / solver, 2)
    at_most("whole sweep / clearing alone", cost.seconds / cleared, 2)
    at_most("warehouse (MB)", megabytes, 200)
    at_most("peak memory (GB)", cost.peak_gb, 1.5)
    at_least("median change in emissions (%)", spread["median"], -4)
    at_most("median change in emissions (%)", spread["median"], -2)


if __name__ == "__main__":
    main()
