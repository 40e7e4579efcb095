"""Small studies whose results can be worked by hand, or in which every limit binds."""

from datetime import datetime, timedelta

import polars as pl

from carbonclear.declarations import frame_of
from carbonclear.inputs import LENGTH, UTC_OFFSET, WEIGHT, Inputs


def study_of(series, offers, hours=1, **tables):
    """Buses A and B, from 23:00 on. An offer is a name, a bus, t/MWh, MW or a series, and $/MWh."""
    count = len(next(iter(series.values())))
    starts = [datetime(2025, 1, 1, 23) + timedelta(hours=hours * n) for n in range(count)]
    units = [
        (name, bus, name, factor, 0, *((100, None, mw) if mw in series else (mw, None, None)), 0)
        for name, bus, factor, mw, _ in offers
    ]
    rows = {
        "buses": [(bus, None, None, None, None) for bus in "AB"],
        "branches": [],
        "generators": units,
        "offer_steps": [
            (unit[0], 0, unit[5], offer[4]) for unit, offer in zip(units, offers, strict=True)
        ],
        "consumers": [("town", "B", "load", 200, 40, 0, 0, "load", 1, 1)],
    } | tables
    frames = {name: frame_of(f"inputs.{name}", own) for name, own in rows.items()}
    grid = [frames.pop(name) for name in list(rows)[:5]]
    values = pl.DataFrame(series).cast(pl.Float64)
    timed = pl.DataFrame({"interval_start": starts}).hstack(values)
    return Inputs(*grid, timed, 60 * hours).with_tables(**frames)


def everything(window_days=None, commitment=()):
    """Three local days with a flood, a shortage, a binding cap, and ramps that bind at midnight."""
    series = {
        "load": [20, 30, 25, 10, 55, 130, 30, 45, 12, 30, 40, 35],
        "rain": [2, 40, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2],
        "rating": [60, 15, 60, 60, 60, 22, 60, 60, 60, 60, 60, 60],
        "floor": [5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 9, 9],
        WEIGHT: [4, 8, 6, 5, 7, 2, 6, 9, 3, 6, 6, 6],
        LENGTH: [3, 6, 6, 4, 6, 2, 6, 6, 3, 6, 5, 6],
        UTC_OFFSET: [2] * 12,
    }
    return study_of(
        series,
        [("coal", "A", 1.0, 60, 20), ("gas", "B", 0.5, 40, 50)],
        hours=6,
        branches=[("cable", 1, "dc", "A", "B", None, None, 0, 60, 0.9, 1, None, "rating")],
        consumers=[
            ("town", "B", "load", 100, 30, 0, 0, "load", 1, 1),
            ("mill", "A", "new", 100, 0, 5, 5, None, 0, 0),
        ],
        storage=[
            ("lake", "B", 0, 5, 60, 1, 0.9, 0, "none", 30, 0, "rain", 0, 0),
            ("tank", "B", 10, 10, 200, 0.9, 0.9, 0, "study", 0, 0, None, 0.01, 1),
        ],
        ramps=[
            ("coal", 8, 6, None, None, 12),
            *[("gas", 40, None, 25, 20, None)] * bool(commitment),
        ],
        commitment=commitment,
        windows=[(window_days, 0)],
        lost_load=[(500,)],
        emission_cap=[(28,)],
    )


def committed():
    """Gas must stay on at first, and has a minimum that varies and a cost of stopping."""
    return everything(1, [("gas", 5, 300, 100, 1, 1, 50, "floor", True, 1)])
