"""Random studies with resistances or AC data."""

import numpy as np
import polars as pl

from carbonclear.declarations import frame_of


def _connected(study):
    """With losses, regions need one island."""
    if study.regions.is_empty():
        return study
    line = study.branches.head(1).with_columns(branch_id=pl.lit("isle"), to_bus_id=pl.lit("5"))
    regions = study.regions.with_columns(island=pl.col("island").min())
    return study.with_tables(branches=study.branches.vstack(line), regions=regions)


def with_losses(study, seed, most=3e-3):
    study, rng = _connected(study), np.random.default_rng([seed, 5])
    lines = study.branches.filter(kind="ac")["branch_id"][1:]
    rows = [(name, rng.uniform(most / 10, most)) for name in lines]
    return study.with_tables(line_losses=frame_of("inputs.line_losses", rows))


def with_ac(study, seed):
    """With taps, shunts, angle limits, and a parallel line that runs the other way."""
    study, rng = _connected(study), np.random.default_rng([seed, 6])
    twin = study.branches.head(1).with_columns(
        branch_id=pl.lit("twin"), from_bus_id="to_bus_id", to_bus_id="from_bus_id"
    )
    branches = study.branches.vstack(twin)
    lines = [
        (
            *(name, 100, rng.uniform(5, 30) / susceptance, 100 / susceptance, rng.uniform(0, 0.04)),
            rng.choice([1, 1, 1.02]),
            *[(None, None), (-0.03, 0.04)][rng.integers(2)],
        )
        for name, susceptance in branches.filter(kind="ac")[
            "branch_id", "susceptance_mw_per_rad"
        ].rows()
    ]
    buses = [
        (bus, 0.95, 1.05, rng.choice([0, 0.3]), rng.choice([0, 2]), -6, 6, rng.uniform(0, 0.4), 0.5)
        for bus in study.buses["bus_id"]
    ]
    return study.with_tables(
        branches=branches,
        ac_buses=frame_of("inputs.ac_buses", buses),
        ac_branches=frame_of("inputs.ac_branches", lines),
    )
