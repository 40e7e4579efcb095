"""Compute the results in `tests/reference` again: `python -m tests.literal.regenerate [FILE ...]`.

It prints how far each file is from the literal model, and writes only a file that is missing or
beyond its tolerance. `bids.csv`, `storage.csv` and `contracts.csv` are inputs.
"""

import sys
from datetime import date
from functools import partial
from itertools import product
from pathlib import Path

import polars as pl

from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from tests.literal.clearing import Optimum, clear
from tests.literal.rts_reserves import with_rts_reserves

FOLDER = Path(__file__).parents[1] / "reference"
MARKETS = ("standard", "carbon_aware")
DAYS = (date(2020, 1, 15), date(2020, 4, 14), date(2020, 7, 13), date(2020, 11, 10))
RESERVE_DAYS = (date(2020, 4, 11), date(2020, 7, 15))
CASES = {
    "storage": {"storage.file": FOLDER / "days/storage.csv"},
    "shifting": {"demand.daily_energy": [1, 1]},
    "ramping": {"generators.ramping": True, "generators.ramp_scale": 0.25},
    "contracts": {"contracts.file": FOLDER / "days/contracts.csv"},
    "areas": {"delivery.regions": "area"},
    "buses": {"delivery.regions": "bus"},
}
CASES["days"] = CASES["storage"] | CASES["shifting"] | CASES["ramping"]
CASES["everything"] = CASES["days"] | CASES["contracts"] | CASES["areas"]


def rts_inputs(scenario, settings=None):
    values = {"bids.file": FOLDER / "bids.csv"} | (settings or {})
    loaded = load_scenario(scenario).with_values(values)
    return build_inputs(read_source(loaded), loaded)


def sampled_hours(scenario, every=61):
    inputs = rts_inputs(scenario)
    return _by_interval(inputs.at(inputs.series["interval_start"].gather_every(every)))


def reserve_hours(days=RESERVE_DAYS):
    totals = _by_interval(with_rts_reserves(rts_inputs("year").on_days(days)))
    return totals.select("market", "interval_start", "welfare_usd", "emissions_t")


def _by_interval(inputs):
    return pl.concat(
        clear(inputs, market, by_class=True).select(pl.lit(market).alias("market"), pl.all())
        for market in MARKETS
    )


def whole_days(cases=CASES, days=DAYS):
    rows = []
    for case in cases:
        inputs = rts_inputs("year", CASES[case])
        for market, day in product(MARKETS, days):
            optimum = Optimum(inputs.on_days([day]), market, by_class=True)
            rows.append((case, market, day, optimum.welfare_usd, *optimum.emissions_range()))
    columns = ["case", "market", "day", "welfare_usd", "emissions_low_t", "emissions_high_t"]
    return pl.DataFrame(rows, columns, orient="row")


# How each file is computed, and the tolerance of its values in their own units.
FILES = {
    "year-sample.csv": (partial(sampled_hours, "year"), 0.01),
    "paper-year-sample.csv": (partial(sampled_hours, "paper-year"), 0.01),
    "reserves.csv": (reserve_hours, 0.1),
    "days/days.csv": (whole_days, 1.0),
}


def largest_differences(name, computed):
    """By column, between the computed rows and the file's. Infinite if the file lacks a row."""
    values = [column for column, kind in computed.schema.items() if kind.is_float()]
    keys = [column for column in computed.columns if column not in values]
    both = computed.join(pl.read_csv(FOLDER / name, try_parse_dates=True), keys, "left")
    return {
        column: (both[column] - both[f"{column}_right"]).abs().fill_null(float("inf")).max()
        for column in values
    }


def regenerate(name):
    compute, tolerance = FILES[name]
    computed = compute()
    if (FOLDER / name).exists():
        differences = largest_differences(name, computed)
        listed = ", ".join(f"{column} {size:.2g}" for column, size in differences.items())
        print(f"{name}: {len(computed)} rows differ by at most {listed}")
        if max(differences.values()) <= tolerance:
            return
    computed.write_csv(FOLDER / name, float_precision=4, datetime_format="%Y-%m-%d %H:%M:%S")
    print(f"{name}: written")


if __name__ == "__main__":
    for file_name in sys.argv[1:] or FILES:
        regenerate(file_name)
