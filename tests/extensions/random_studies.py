"""Small studies with any mix of the extensions, as inputs."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from carbonclear import inputs
from carbonclear.declarations import frame_of
from carbonclear.inputs import LENGTH, UTC_OFFSET, WEIGHT, Inputs
from tests.frames import table as _table

BUSES = [str(number) for number in range(6)]


def random_study(seed):
    """Bus 5 is an island. Costs tie, some are negative, and the first day is a part of one."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    def table(schema, rows, chance=1.0):
        return _table(schema, rows if rng.random() < chance else [])

    ends = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 2), (1, 4)]
    branches = [
        (f"L{n}", n, "ac", str(a), str(b), rng.uniform(300, 3000), 0.0, -mw, mw)
        for n, ((a, b), mw) in enumerate(zip(ends, rng.integers(15, 60, 6), strict=True))
    ]
    units = [
        (f"G{n}", pick(*BUSES), "fuel", pick(0, 0.5, 0.9), 0, pick(20, 50, 70), None, series, 0)
        for n, series in enumerate(["sun", "wind", *[None] * 6])
    ]
    bids = [
        (f"C{n}", pick(*BUSES), "load", rng.uniform(30, 90), pick(0, 15, 60), 0, 0, "load", *shares)
        for n, shares in enumerate(pick((0, 1.5), (0, 1), (0.1, 1)) for _ in range(6))
    ]
    stores = [
        (f"S{n}", pick(*BUSES[:5]), pick(10, 25), 25, 90, pick(0.9, 1), 0.9, pick(0, 2))
        for n in range(pick(1, 2, 3))
    ]
    region = {bus: pick("north", "south", bus) if bus != "5" else "isle" for bus in BUSES}
    regions = table(inputs.REGIONS, [(b, r, 1 + (b == "5")) for b, r in region.items()], 0.5)
    contracts = [
        (bid[0], unit[0], pick(0.2, 0.5), pick(None, 30), not len(regions) or is_near)
        for bid in bids[:2]
        for unit in units[:3]
        for is_near in [region[bid[1]] == region[unit[1]]]
    ]
    hours = range(15, 48, 3)
    series = {
        "interval_start": [datetime(2024, 6, 1) + timedelta(hours=hour) for hour in hours],
        "load": rng.uniform(10, 30, len(hours)),
        "sun": rng.uniform(-40, 70, len(hours)).clip(0),
        "wind": rng.uniform(0, 70, len(hours)),
    }
    return Inputs(
        table(inputs.BUSES, [(bus, None, None, None, None) for bus in BUSES]),
        table(inputs.BRANCHES, branches),
        table(inputs.GENERATORS, units),
        table(inputs.OFFER_STEPS, [(u[0], 0, u[5], pick(-8, 0, 0, 20, 20, 45)) for u in units]),
        table(inputs.CONSUMERS, bids),
        pl.DataFrame(series),
        180,
        table(inputs.STORAGE, stores, 0.6),
        table(inputs.DAILY_ENERGY, [(b[0], 0, 0, pick(0, 0.2), 0.7) for b in bids[1:4]], 0.5),
        table(inputs.RAMPS, [(unit[0], pick(0, 8, 30)) for unit in units[2:5]], 0.5),
        table(inputs.CONTRACTS, contracts, 0.6),
        regions,
    )


def detailed_study(seed):
    """A random study with what real grids add to it.

    That is offers in steps, varying and fixed costs, minimum outputs, a DC link, a phase shifter,
    a branch without a rating, a unit that can draw power, and a consumer with limits of its own.
    """
    study, rng = random_study(seed), np.random.default_rng([seed, 1])
    steps = [
        step
        for name, _, mw, cost in study.offer_steps.rows()
        for step in [(name, 0, mw / 2, cost), (name, mw / 2, mw, cost + rng.choice([0, 5, 30]))]
    ]
    generators = study.generators.with_columns(
        min_mw=rng.choice([0.0, 0.0, 0.0, 3.0], len(study.generators)),
        fixed_cost_usd_per_h=rng.choice([0.0, 40.0], len(study.generators)),
    )
    branches = [
        ("link", 6, "dc", "0", "3", None, None, -10, 10),
        ("shifter", 7, "ac", "2", "4", 500, rng.uniform(-0.02, 0.02), -30, 30),
        ("unrated", 8, "ac", "3", "4", 200, 0, -np.inf, np.inf),
    ]
    consumers = [
        ("pump", "1", "generator", 15, 0, 0, 10, None, 0, 0),
        ("plant", "3", "new", 70, 35, 2, 12, None, 0, 0),
    ]
    return replace(
        study,
        generators=generators,
        offer_steps=_table(inputs.OFFER_STEPS, steps),
        branches=study.branches.vstack(_table(inputs.BRANCHES, branches)),
        consumers=study.consumers.vstack(_table(inputs.CONSUMERS, consumers)),
        series=study.series.with_columns(fuel=rng.uniform(0, 25, len(study.series))),
        cost_series=_table(
            inputs.COST_SERIES, [("G3", "fuel", 1), ("G6", "fuel", 0.5)][seed % 3 :]
        ),
    )


def committed_study(seed):
    """A detailed study in which four units are on or off. The last two are identical."""
    study, rng = detailed_study(seed), np.random.default_rng([seed, 2])
    units = [
        (name, rng.uniform(5, 18), rng.uniform(0, 200), rng.uniform(0, 900), *rng.integers(1, 5, 2))
        for name in ("G3", "G4", "G7")
    ]
    commitment = _table(inputs.COMMITMENT, units)
    is_committed = pl.col("generator_id").is_in(["G3", "G4", "G7"])
    generators = study.generators.with_columns(
        pl.when(is_committed).then(0.0).otherwise(column).alias(column)
        for column in ("min_mw", "fixed_cost_usd_per_h")
    )

    def with_copy(table):
        return table.vstack(table.filter(generator_id="G7").with_columns(generator_id=pl.lit("G8")))

    return replace(
        study,
        generators=with_copy(generators),
        offer_steps=with_copy(study.offer_steps),
        commitment=with_copy(commitment),
    )


def fleet_study(seed, unit_count, bid_count):
    """Half a day with stores and regions, in which each unit and each bid is a class of its own."""
    study, rng = random_study(seed), np.random.default_rng([seed, 3])
    unit_mw, load_share = 400 / unit_count, 8 / bid_count
    units = [
        (f"G{n}", BUSES[n % 6], "fuel", rng.uniform(0, 1.2), 0, unit_mw, None, series, 0)
        for n, series in enumerate(["sun", "wind", *[None] * (unit_count - 2)])
    ]
    bids = [
        (f"C{n}", BUSES[n % 6], "load", *rng.uniform([50, 0], [140, 80]), 0, 0, "load", *shares)
        for n, shares in enumerate([(0.2 * load_share, 1.5 * load_share)] * bid_count)
    ]
    stores = [
        (f"S{n}", rng.choice(BUSES[:5]), 20, 25, 90, *rng.uniform(0.85, 1, 2), 0) for n in range(3)
    ]
    regions = zip(BUSES, ["west", "west", "middle", "east", "east", "isle"], strict=True)
    return replace(
        study,
        generators=_table(inputs.GENERATORS, units),
        offer_steps=_table(
            inputs.OFFER_STEPS, [(unit[0], 0, unit_mw, rng.uniform(0, 70)) for unit in units]
        ),
        consumers=_table(inputs.CONSUMERS, bids),
        series=study.series[5:9],
        storage=_table(inputs.STORAGE, stores),
        daily_energy=inputs.DAILY_ENERGY.to_frame(),
        contracts=_table(inputs.CONTRACTS, [("C0", "G1", 0.5, None, True)][seed % 2 :]),
        regions=_table(inputs.REGIONS, [(bus, name, 1 + (bus == "5")) for bus, name in regions]),
    )


def linked_study(seed, window_days=None, look_ahead_days=1, committed=False):
    """Four days in windows, with any mix of all that real networks add.

    That is uneven weights and lengths, a local clock, reservoirs, standing losses, ramps over
    midnight, a lossy and costly link, varying limits, lost load and an emission cap.
    """
    study = committed_study(seed) if committed else detailed_study(seed)
    rng = np.random.default_rng([seed, 4])

    def pick(*values):
        return values[rng.integers(len(values))]

    def picks(table, **choices):
        return table.with_columns(
            pl.Series(name, [pick(*values) for _ in range(len(table))], table.schema[name])
            for name, values in choices.items()
        )

    count = 14
    ranges = {
        "load": (10, 30),
        "wind": (0, 70),
        "fuel": (0, 25),
        "rain": (0, 12),
        "rating": (5, 30),
    }
    series = pl.DataFrame(
        {
            "interval_start": [
                datetime(2024, 6, 1, 6) + timedelta(hours=6 * n) for n in range(count)
            ],
            "sun": rng.uniform(-40, 70, count).clip(0),
            "floor": rng.uniform(3, 12, count),
            **{name: rng.uniform(*ends, count) for name, ends in ranges.items()},
        }
        | pick({}, {WEIGHT: rng.uniform(1, 9, count)})
        | pick({}, {LENGTH: rng.uniform(1, 6, count)})
        | pick({}, {UTC_OFFSET: np.full(count, -5.0)})
    )
    stores = picks(
        _table(
            inputs.STORAGE, [(f"S{n}", pick(*BUSES[:5]), 0, 25, 200, 0.9, 0.9, 0) for n in range(3)]
        ),
        max_charge_mw=[0, 10, 25],
        cost_usd_per_mwh=[0, 2],
        cycle=["day", "study", "none"],
        inflow_mw=[0, 0, 3],
        inflow_series_id=[None, "rain"],
        standing_loss=[0, 0.01],
        charge_cost_usd_per_mwh=[0, 1.5],
    ).with_columns(initial_mwh=pl.when(pl.col("cycle") == "none").then(80.0).otherwise(0.0))
    ramps = picks(
        _table(inputs.RAMPS, [(name, 0) for name in ("G2", "G3", "G4")]),
        ramp_mw=[0, 8, 8, np.inf],
        ramp_down_mw=[None, 5, np.inf],
        start_mw=[None, 19] if committed else [None],
        stop_mw=[None, 19] if committed else [None],
        initial_mw=[None] if committed else [None, 6],
    )
    efficiency = 1.0 if len(study.regions) else pick(1.0, 0.9, 0.8)
    link = ("cable", 9, "dc", "1", "4", None, None, pick(0, -15), 25, efficiency, pick(0, 3))
    branches = study.branches.vstack(_table(inputs.BRANCHES, [link])).with_columns(
        max_series_id=pl.when(pl.col("branch_id").is_in(["L0", "cable"])).then(
            pl.lit(pick(None, "rating"), pl.String)
        )
    )
    units = picks(study.commitment, stop_cost_usd=[0, 150], min_series_id=[None, "floor"])
    if pick(False, True):
        units = picks(units, initial_on=[False, True], initial_hold_intervals=[0, 2])
    return replace(study, series=series, interval_minutes=360).with_tables(
        storage=stores,
        ramps=ramps,
        branches=branches,
        commitment=units,
        windows=frame_of("inputs.windows", [(window_days, look_ahead_days)]),
        lost_load=frame_of("inputs.lost_load", pick([], [(500,)], [(500,)])),
        emission_cap=frame_of("inputs.emission_cap", pick([], [(pick(8, 20),)])),
    )
