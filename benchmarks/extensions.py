"""Whole days against PyPSA, and whole runs with extensions against the default run."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import at_least, at_most, clear, command, inputs_of
from benchmarks.peer import clear_in_chunks
from carbonclear.market.system import Market
from carbonclear.study.system import limits_from, system_from

REFERENCE = Path(__file__).parents[1] / "tests/reference"
DAYS = 20


def days_against_pypsa() -> None:
    inputs = inputs_of(
        "flexible-year",
        {
            "bids.file": REFERENCE / "bids.csv",
            "storage.from_grid": False,
            "storage.file": REFERENCE / "days/storage.csv",
            "generators.ramp_scale": 0.25,
        },
    )
    inputs = replace(inputs, series=inputs.series.slice(100 * 24, DAYS * 24))
    markets = [Market("standard"), Market("carbon_tax", 40)]
    peer_seconds, theirs = clear_in_chunks(system_from(inputs), limits_from(inputs), 24, markets)
    print(f"PyPSA, {DAYS} days of two markets: {peer_seconds:.1f} s")
    for solver in ("ecos", "highs"):
        seconds, totals = clear(inputs, solver, markets=markets)
        ours = np.concatenate([part.welfare_usd for part in totals])
        np.testing.assert_allclose(*(w.reshape(-1, 24).sum(1) for w in (ours, theirs[:, 0])), 0, 1)
        at_least(f"PyPSA / clearing with {solver}, at equal welfare", peer_seconds / seconds, 8)


def whole_runs(folder: Path) -> None:
    default = command("run", "--warehouse", folder / "year.duckdb")
    flexible = command("run", "flexible-year", "--warehouse", folder / "flexible.duckdb")
    print(f"year {default}\nflexible-year {flexible}")
    at_most("flexible-year, peak memory, GB", flexible.peak_gb, 1.5)
    for regions in ("area", "bus"):
        scenario = folder / f"{regions}.toml"
        scenario.write_text(
            f"bids.file = '{REFERENCE}/bids.csv'\ndelivery.regions = '{regions}'\n"
            f"contracts.file = '{REFERENCE}/days/contracts.csv'\n"
        )
        cost = command("run", scenario, "--warehouse", folder / f"{regions}.duckdb")
        print(f"contracts, by {regions}: {cost.seconds / default.seconds:.2f} default runs, {cost}")
        if regions == "area":
            at_most("contracts and areas / default run", cost.seconds / default.seconds, 2)
            at_most("contracts and areas, peak memory, GB", cost.peak_gb, 1.5)


if __name__ == "__main__":
    days_against_pypsa()
    with tempfile.TemporaryDirectory() as scratch:
        whole_runs(Path(scratch))
