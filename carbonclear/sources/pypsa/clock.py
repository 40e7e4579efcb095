"""When each snapshot is, how much it weighs and how long it lasts."""

from datetime import timedelta

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import LENGTH, SNAPSHOT_START, WEIGHT
from carbonclear.sources.pypsa.network import Network


def snapshot_times(network: Network, mark_the_end: bool) -> tuple[pl.Series, int]:
    """The start of each snapshot, and the commonest step in minutes."""
    stamps = network.snapshots.get_level_values(-1)
    if stamps.dtype.kind != "M":
        advice = "Give the snapshots dates and times to have the right days and seasons."
        network.say(
            "snapshots that are times",
            advice,
            [*map(str, stamps)] * (len(stamps) > 1),
            outcome="# snapshots are not times, and are taken as hours from "
            f"{SNAPSHOT_START:%Y-%m-%d}",
        )
        return pl.Series([SNAPSHOT_START + timedelta(hours=n) for n in range(len(stamps))]), 60
    starts = pl.Series(stamps.to_numpy("datetime64[us]"))
    steps = starts.diff().drop_nulls().dt.total_minutes()
    if starts.has_nulls() or (steps <= 0).any():
        raise InputError(f"{network.file}: the snapshots do not rise. Sort them, without repeats.")
    minutes = min(steps.mode().to_list(), default=60)
    return starts - timedelta(minutes=minutes * mark_the_end), minutes


def snapshot_hours(network: Network, starts: pl.Series) -> pl.DataFrame:
    """WEIGHT is PyPSA's weighting `objective`, and LENGTH its weighting `stores`."""
    snapshots = np.array([str(snapshot) for snapshot in network.snapshots.get_level_values(-1)])
    weight, length = network.weightings("objective"), network.weightings("stores")
    if network["stores"].static.empty and network["storage_units"].static.empty:
        length = np.where(length > 0, length, weight)
    for column, hours in (("objective", weight), ("stores", length)):
        for snapshot in snapshots[~(np.isfinite(hours) & (hours > 0))][:1]:
            raise InputError(
                f"{network.file}: the snapshot {snapshot} has no positive weighting '{column}'. "
                "Give it one, or remove the snapshot."
            )
    step_h = starts.diff().drop_nulls().dt.total_minutes().to_numpy() / 60
    is_odd = ~np.isclose(step_h, length[:-1]) & ~np.isclose(step_h, weight[:-1])
    network.say(
        "snapshot weightings equal to the time until the next snapshot",
        "As in PyPSA, each counts for its weighting, and stores and ramps go on from "
        "it to the next. Check that this is meant.",
        snapshots[:-1][is_odd].tolist(),
        outcome="# [snapshot has|snapshots have] a weighting other than the time until the "
        f"next, so the study stands for {weight.sum():,g} h",
    )
    differs = ~np.isclose(network.weightings("generators"), weight)
    network.say(
        "equal snapshot weightings for 'generators' and 'objective'",
        "Energy and emissions are weighted as costs are, and an emission cap limits "
        "their mean per hour. Make the two equal to agree with PyPSA.",
        snapshots[differs].tolist(),
        outcome="# [snapshot has|snapshots have] another weighting for 'generators' than for "
        "'objective', which is the one used",
    )
    return pl.DataFrame({WEIGHT: weight, LENGTH: length})
