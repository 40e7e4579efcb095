"""Each bus's baseline load: a number of MW, or a share of a series."""

import math
from collections import defaultdict

import polars as pl

from carbonclear.sources.building.order import naturally_sorted
from carbonclear.sources.source import SeriesLink, Source

_LOADS = pl.Schema(
    {"bus_id": pl.String(), "line": pl.Int64(), "series_id": pl.String(), "size": pl.Float64()}
)
_NARROW_TO_WIDE = ("bus", "zone", "area", "system")


def baseline_loads(source: Source) -> pl.DataFrame:
    """A row for each bus with a load above zero, in natural order."""
    return signed_loads(source).filter(pl.col("size") > 0)


def signed_loads(source: Source) -> pl.DataFrame:
    """Each bus's load: `size` times its series of `load_series`, or `size` MW without one.

    A bus follows the narrowest series that covers it, and shares that with the others that do so
    in proportion to their nominal loads. A negative size feeds the grid.
    """
    covered = _coverage(source)
    followers = defaultdict(list)
    for _, _, load_mw, links in covered:
        followers[links[0] if links else None].append(load_mw)
    totals = {link: math.fsum(loads) for link, loads in followers.items()}
    rows: list[tuple[str, int, str | None, float]] = []
    for bus, line, load_mw, links in covered:
        link = links[0] if links else None
        if link and link.scope == "bus" and link.role == "load":
            rows.append((bus, line, link.series_id, 1.0))
        elif load_mw and (link is None or link.role == "factor"):
            rows.append((bus, line, link.series_id if link else None, load_mw))
        elif load_mw and link and totals[link] > 0:
            rows.append((bus, line, link.series_id, load_mw / totals[link]))
    return pl.DataFrame(rows, _LOADS, orient="row")


def load_series(source: Source) -> dict[SeriesLink, pl.Series]:
    """What each series of loads leaves to its own buses, after narrower series have had theirs."""
    sizes = dict(signed_loads(source).select("bus_id", "size").iter_rows())
    taken: dict[SeriesLink, dict[SeriesLink, float]] = defaultdict(lambda: defaultdict(float))
    for bus, _, _, links in _coverage(source):
        for wider in links[1:]:
            taken[wider][links[0]] += sizes.get(bus, 0.0)
    left: dict[SeriesLink, pl.Series] = {}
    for link in sorted(_links(source), key=lambda link: _NARROW_TO_WIDE.index(link.scope)):
        left[link] = source.series.values(link)
        for narrower, size in taken[link].items() if link.role == "load" else ():
            left[link] = left[link] - size * left[narrower]
    return left


def _links(source: Source) -> list[SeriesLink]:
    return [link for link in source.series.links if link.role in ("load", "factor")]


def _coverage(source: Source) -> list[tuple[str, int, float, list[SeriesLink]]]:
    """Each bus with its line, its nominal load, and the series that cover it, narrowest first."""
    links: dict[tuple[str, str], SeriesLink] = {(k.scope, k.target): k for k in _links(source)}
    buses = naturally_sorted(source.buses.frame, "bus_id").select(
        "line", pl.col("load_mw").fill_null(0), "bus_id", "zone", "area", system=pl.lit("total")
    )
    return [
        (
            names[0],
            line,
            load_mw,
            [links[k] for k in zip(_NARROW_TO_WIDE, names, strict=True) if k in links],
        )
        for line, load_mw, *names in buses.iter_rows()
    ]
