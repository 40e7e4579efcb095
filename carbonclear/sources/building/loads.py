"""Each bus's baseline load: a number of MW, or a share of a series."""

import math
from collections import defaultdict

import polars as pl

from carbonclear.sources.building.order import naturally_sorted
from carbonclear.sources.source import Source

_LOADS = pl.Schema(
    {"bus_id": pl.String(), "line": pl.Int64(), "series_id": pl.String(), "size": pl.Float64()}
)


def baseline_loads(source: Source) -> pl.DataFrame:
    """A row for each bus with a load, in natural order.

    The load is `size` times the series, or `size` MW without one. A bus follows the narrowest
    series that covers it, and takes its share of the nominal load of all the buses covered.
    """
    links = {(k.scope, k.target): k for k in source.series.links if k.scope != "generator"}
    buses = naturally_sorted(source.buses.frame, "bus_id").select(
        "bus_id", "line", "zone", "area", pl.col("load_mw").fill_null(0).clip(lower_bound=0)
    )
    members = defaultdict(list)
    covered = []
    for bus, line, zone, area, load_mw in buses.iter_rows():
        scopes = (("bus", bus), ("zone", zone), ("area", area), ("system", "total"))
        covering = [links[scope] for scope in scopes if scope in links]
        for link in covering:
            members[link].append(load_mw)
        covered.append((bus, line, load_mw, covering[0] if covering else None))
    totals = {link: math.fsum(loads) for link, loads in members.items()}

    rows: list[tuple[str, int, str | None, float]] = []
    for bus, line, load_mw, narrowest in covered:
        if narrowest and narrowest.scope == "bus":
            rows.append((bus, line, narrowest.series_id, 1.0))
        elif load_mw > 0 and narrowest:
            size = load_mw if narrowest.role == "factor" else load_mw / totals[narrowest]
            rows.append((bus, line, narrowest.series_id, size))
        elif load_mw > 0:
            rows.append((bus, line, None, load_mw))
    return pl.DataFrame(rows, _LOADS, orient="row")
