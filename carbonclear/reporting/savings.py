"""Claimed, moved and real tonnes in words, the same in the terminal and on every page."""

from collections.abc import Mapping
from typing import Any

from carbonclear.reporting.words import number, percent
from carbonclear.warehouse.connection import Warehouse

DEFINITIONS = (
    "Claimed is the fall in the tonnes assigned to consumers who bid a carbon cost, moved is the "
    "rise in everyone else's, and real is the fall in the system's emissions."
)
LEFT_IN_STORES = (
    "Left in stores is the rise in the carbon that stores take in and do not give back, which is "
    "assigned to nobody. Real is claimed, less moved, less that."
)
CAP_BINDS = "The emission cap binds in both markets, so consumers' carbon bids save nothing."
WELFARE_BASIS = (
    "Welfare is consumers' utility less generation cost, before carbon costs or tax in every "
    "market. It puts no value on lower emissions."
)
OWN_BID_BASIS = (
    "Its surplus is its utility less its bill, which includes its carbon cost, and the market's "
    "welfare is net of all carbon costs. Both take each bid as true, so they do not show whether "
    "misreporting pays: 'carbonclear screen' tests that."
)
_SMALLEST_SHOWN_T_PER_H = 0.05
# Rolling windows are only steered to a cap, so they end near it and not on it.
_AT_THE_CAP = 0.005


def cap_binds_in_both_markets(warehouse: Warehouse, study: str) -> bool:
    """Whether the standard and the carbon-aware market both price the cap, and emit that much."""
    binding = warehouse.rows(
        """
        FROM analytics.emission_cap_summary CROSS JOIN checks.tolerances
        WHERE study = $study AND market IN ('standard', 'carbon_aware')
            AND highest_cap_price_usd_per_t > price_usd_per_mwh
            AND abs(emissions_t - cap_t) <= smallest_change + $share * cap_t
        """,
        study=study,
        share=_AT_THE_CAP,
    )
    return len(binding) == 2


def share(fraction: float | None) -> str:
    return percent(None if fraction is None else 100 * fraction, 0, signed=False)


def is_shown(t_per_h: float | None) -> bool:
    """Whether a rate is large enough to appear at one decimal."""
    return t_per_h is not None and abs(t_per_h) >= _SMALLEST_SHOWN_T_PER_H


def describe_saving(saving: Mapping[str, Any]) -> str:
    """The carbon-aware market's row of `analytics.real_savings`, in sentences."""
    claimed, moved, real = (saving[t] / saving["hours"] for t in ("claimed_t", "moved_t", "real_t"))
    if not saving["bidding_share"] and abs(claimed) < _SMALLEST_SHOWN_T_PER_H:
        return "No load that the standard market serves bids a carbon cost, so nothing is claimed."
    sentences = (
        f"Consumers who bid a carbon cost take {share(saving['bidding_share'])} of the standard "
        f"market's energy. The tonnes assigned to them {_change(-claimed)}, everyone else's "
        f"{_change(moved)}, and the system's emissions {_change(-real)}."
    )
    left = saving.get("left_in_stores_t", 0) / saving["hours"]
    if is_shown(left):
        sentences += (
            f" The tonnes that stay in stores, or are lost standing there, {_change(left)}."
        )
    if saving["real_share"] is None:
        return sentences
    if real <= 0:
        return f"{sentences} So none of the claimed saving is real."
    if moved + left <= -_SMALLEST_SHOWN_T_PER_H:
        return f"{sentences} So the real saving is larger than the claimed one."
    return f"{sentences} So {share(saving['real_share'])} of the claimed saving is real."


def _change(t_per_h: float) -> str:
    if abs(t_per_h) < _SMALLEST_SHOWN_T_PER_H:
        return "change by less than 0.1 t/h"
    return f"{'fall' if t_per_h < 0 else 'rise'} by {number(abs(t_per_h), 1)} t/h"
