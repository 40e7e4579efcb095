"""What a table of yearly averages shows, in a sentence for each market."""

from collections.abc import Mapping, Sequence
from typing import Any

from carbonclear.reporting.words import counted

Averages = Sequence[Mapping[str, Any]]

_CAUSES = {"carbon_aware": "the carbon bids", "carbon_tax": "the carbon tax"}
_QUANTITIES = {
    "emissions_t_per_h": ("emissions", "fall", "rise", "stay"),
    "generation_cost_usd_per_h": ("generation cost", "falls", "rises", "stays"),
    "generation_mwh_per_h": ("generation", "falls", "rises", "stays"),
}
_SMALLEST_SHOWN_PCT = 0.05


def describe_effects(averages: Averages) -> str:
    """A study's rows of `analytics.yearly_averages`, over all years. Empty without results."""
    by_market = {
        market: [row for row in averages if row["market"] == market and row["intervals"]]
        for market in ("standard", *_CAUSES)
    }
    return " ".join(
        _effect(cause, by_market[market], by_market["standard"])
        for market, cause in _CAUSES.items()
        if by_market[market]
    )


def _effect(cause: str, own: Averages, standard: Averages) -> str:
    intervals, changed = (sum(row[n] for row in own) for n in ("intervals", "changed_intervals"))
    if not changed:
        always = f" in all {counted(intervals, 'interval')}" if intervals > 1 else ""
        return (
            f"With {cause}, emissions, generation cost and generation are the same as in the "
            f"standard market{always}."
        )
    emissions, cost, generation = (
        _change(_total(standard, column), _total(own, column), *words)
        for column, words in _QUANTITIES.items()
    )
    where = f" ({changed:,} of {intervals:,} intervals changed)" if intervals > 1 else ""
    return f"With {cause}, {emissions}, {cost} and {generation}{where}."


def _total(rows: Averages, column: str) -> float:
    return float(sum(row[column] * row["hours"] for row in rows))


def _change(before: float, after: float, what: str, falls: str, rises: str, stays: str) -> str:
    if round(after - before, 4) == 0:
        return f"{what} {stays} the same"
    direction = falls if after < before else rises
    if round(before, 4) == 0:
        return f"{what} {direction} from zero"
    percent = 100 * abs((after - before) / before)
    size = "less than 0.1" if percent < _SMALLEST_SHOWN_PCT else f"{percent:,.1f}"
    return f"{what} {direction} by {size}%"
