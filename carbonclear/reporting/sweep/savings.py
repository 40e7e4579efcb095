"""A sweep's claimed, moved and real tonnes, as the terminal and the page both show them."""

from collections.abc import Mapping, Sequence
from typing import Any

from carbonclear.reporting.savings import DEFINITIONS, LEFT_IN_STORES, is_shown, share
from carbonclear.reporting.words import counted, number
from carbonclear.warehouse.connection import Warehouse

Points = Sequence[Mapping[str, Any]]


def savings_by_point(warehouse: Warehouse, sweep: str) -> list[dict[str, Any]]:
    """Means over the draws. A point has a claim only if each of its draws has one."""
    return warehouse.rows(
        """
        SELECT
            point,
            any_value(swept) AS swept,
            count(*) AS draws,
            count(*) - count(claimed_t) AS draws_without_tonnes,
            avg(bidding_share) AS bidding_share,
            if(draws_without_tonnes = 0, avg(claimed_t / hours), NULL) AS claimed_t_per_h,
            if(draws_without_tonnes = 0, avg(moved_t / hours), NULL) AS moved_t_per_h,
            avg(real_t / hours) AS real_t_per_h,
            claimed_t_per_h - moved_t_per_h - real_t_per_h AS left_in_stores_t_per_h,
            if(claimed_t_per_h > min(smallest_change), real_t_per_h / claimed_t_per_h, NULL)
                AS real_share
        FROM analytics.sweep_savings CROSS JOIN checks.tolerances
        WHERE sweep = $sweep
        GROUP BY point ORDER BY min(member)
        """,
        sweep=sweep,
    )


def _stores_keep_carbon(points: Points) -> bool:
    return any(is_shown(row["left_in_stores_t_per_h"]) for row in points)


def savings_records(points: Points) -> list[dict[str, str]]:
    kept = {"Left in stores t/h": "left_in_stores_t_per_h"} if _stores_keep_carbon(points) else {}
    return [
        {
            **row["swept"],
            "Load that bids": share(row["bidding_share"]),
            "Claimed t/h": number(row["claimed_t_per_h"], 1),
            "Moved t/h": number(row["moved_t_per_h"], 1),
            **{title: number(row[column], 1) for title, column in kept.items()},
            "Real t/h": number(row["real_t_per_h"], 1),
            "Real share": share(row["real_share"]),
        }
        for row in points
    ]


def savings_caption(points: Points) -> str:
    caption = f"{DEFINITIONS} {LEFT_IN_STORES}" if _stores_keep_carbon(points) else DEFINITIONS
    if any(row["draws"] > 1 for row in points):
        caption += " They are means over the draws, and the real share is the ratio of two means."
    if missing := sum(row["draws_without_tonnes"] for row in points):
        caption += (
            f" Consumers' tonnes were not stored for {counted(missing, 'member')}, so claimed and "
            "moved tonnes are missing there. A screen keeps only some of them. A sweep from an "
            "earlier release gets them if it is run again with --replace."
        )
    return caption
