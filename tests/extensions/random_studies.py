"""Small studies with any mix of the extensions, as inputs."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from carbonclear import inputs
from carbonclear.inputs import Inputs

BUSES = [str(number) for number in range(6)]


def random_study(seed):
    """Bus 5 is an island. Costs tie, some are negative, and the first day is a part of one."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    def table(schema, rows, chance=1.0):
        return pl.DataFrame(rows if rng.random() < chance else [], schema, orient="row")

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
