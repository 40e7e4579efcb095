"""A study's explanation in words and tables, for its report and for the terminal."""

from dataclasses import dataclass
from typing import Any

from carbonclear.reporting.words import counted, number, percent
from carbonclear.warehouse.connection import Warehouse

Record = dict[str, Any]

_CAUSES = {"demand": "Demand", "dispatch": "Dispatch"}
# A smaller saving is solver noise, of which no share means anything.
_SMALLEST_T_PER_H = 0.005
_DAYS_FOR_A_FAIR_ERROR = 20
_PLUS_OR_MINUS = "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"
NO_SAMPLE = "This study's windows link its days, so they cannot be sampled."


@dataclass(frozen=True)
class StoredExplanation:
    """The rows of an explanation's views. Their tonnes are totals over the study's `hours`.

    Attributes:
        state: The study's row of `analytics.explanations`.
        savings: Its carbon-aware row of `analytics.real_savings`.
        causes: The estimates of the experiment with frozen demand, by figure.
        failed_checks: The number of violations by check.
    """

    state: Record
    savings: Record
    causes: dict[str, Record]
    extensions: list[Record]
    curve: list[Record]
    failed_checks: dict[str, int]
    has_commitment: bool
    has_windows: bool = False

    @property
    def is_sample(self) -> bool:
        return bool(self.causes["demand"]["days_cleared"] < self.causes["demand"]["study_days"])

    def per_hour(self, tonnes: float | None) -> float | None:
        return None if tonnes is None else tonnes / self.savings["hours"]

    def rate(self, tonnes: float | None, error: float | None = None, signed: bool = False) -> str:
        """In t/h, with the standard error if days were sampled."""
        text = number(self.per_hour(tonnes), self._decimals, signed=signed)
        if error is None or not self.is_sample:
            return text
        return f"{text}{_PLUS_OR_MINUS}{number(self.per_hour(error), self._decimals)}"

    @property
    def _decimals(self) -> int:
        largest = max(abs(point["claimed_t"] or 0) for point in self.curve)
        return 1 if largest / self.savings["hours"] >= 100 else 2

    def _share(self, part: float | None, whole: float | None, error: float | None = None) -> str:
        if part is None or whole is None or whole < _SMALLEST_T_PER_H * self.savings["hours"]:
            return "–"
        text = percent(100 * part / whole, 0, signed=False)
        if error is None or not self.is_sample:
            return text
        return f"{text}{_PLUS_OR_MINUS}{percent(100 * error / whole, signed=False)}"

    def coverage(self) -> str:
        days, study_days = (self.causes["demand"][key] for key in ("days_cleared", "study_days"))
        if not self.is_sample:
            whole = "The whole study was cleared again, so there is no sampling error."
            return f"{NO_SAMPLE} {whole}" if self.has_windows else whole
        trust = (
            "the figure from all days should lie within two of them about 19 times in 20"
            if days >= _DAYS_FOR_A_FAIR_ERROR
            else "from so few days it is itself only a rough guide"
        )
        return (
            f"{days:,} of the study's {study_days:,} days, evenly spread, were cleared again. "
            f"The figures are estimates for all days. ± gives one standard error: {trust}."
        )

    def causes_table(self) -> list[dict[str, str]]:
        real_t = self.savings["real_t"]
        rows = [
            (title, self.causes[cause]["value_t"], self.causes[cause]["standard_error_t"])
            for cause, title in _CAUSES.items()
        ]
        return [
            {
                "Cause": title,
                "Change, t/h": self.rate(change, error, signed=True),
                "Share of the saving": self._share(change and -change, real_t, error),
            }
            for title, change, error in [*rows, ("The study's change", -real_t, None)]
        ]

    def extensions_table(self) -> list[dict[str, str]]:
        return [
            {
                "Extension": row["extension"].replace("_", " ").capitalize(),
                "Adds, t/h": self.rate(row["added_t"], row["standard_error_t"], signed=True),
                "Saving without it, t/h": self.rate(
                    row["saving_without_t"], row["standard_error_t"]
                ),
            }
            for row in self.extensions
        ]

    def shifting_against_demand(self) -> list[str]:
        """Why what shifting adds is not the saving from demand, if the study has both."""
        if not any(row["extension"] == "shifting" for row in self.extensions):
            return []
        return [
            "What shifting adds can be far from the figure for demand, because they answer "
            "different questions. Both markets can shift load, and demand counts only how the "
            "bids change that schedule. The row for shifting compares with two markets in which "
            "no load can move, so it also counts how shifted load widens or narrows the bids' "
            "room for cleaner dispatch."
        ]

    def curve_table(self) -> list[dict[str, str]]:
        return [
            {
                "Load that bids": percent(100 * point["bidding_share"], 0, signed=False),
                "Claimed, t/h": self.rate(point["claimed_t"], point["claimed_error_t"]),
                "Real, t/h": self.rate(point["real_t"], point["real_error_t"]),
                "Real share": self._share(point["real_t"], point["claimed_t"]),
            }
            for point in self.curve
        ]

    def warnings(self) -> list[str]:
        """All that makes the figures less than they seem."""
        left_out = {
            "With frozen demand": self.causes["demand"]["intervals_left_out"],
            **{f"Without {row['extension']}": row["intervals_left_out"] for row in self.extensions},
            "At some bidding shares": max(point["intervals_left_out"] for point in self.curve),
        }
        found = [
            f"{variant}, the market is infeasible in {counted(count, 'interval')} of those cleared "
            "again. They add nothing to that row's figures, which cover only part of the study."
            for variant, count in left_out.items()
            if count
        ]
        if self.has_commitment:
            found.append(
                "Each commitment is optimal only within its gap, which does not bound emissions. "
                "A small figure here may come from the gap alone. The study's last day has no "
                "stored day after it to look ahead to."
            )
        if self.has_commitment and self.is_sample:
            found.append(
                "A day that follows an unsampled one starts with the units that were on in the "
                "study. The standard errors do not cover that; --all-days avoids it."
            )
        if late := self.state["searches_cut_short"]:
            found.append(f"{counted(late, 'search', 'searches')} for a commitment ran out of time.")
        return found


def read_explanation(warehouse: Warehouse, study: str) -> StoredExplanation | None:
    """None if the study has no explanation, or has changed since."""

    def rows(query: str) -> list[Record]:
        return warehouse.rows(query, study=study)

    state = rows("FROM analytics.explanations WHERE study = $study AND is_current")
    if not state:
        return None
    causes = rows(
        "FROM analytics.explanation_estimates WHERE study = $study AND experiment = 'frozen_demand'"
    )
    failed = rows(
        "SELECT check_name, sum(violations) AS violations FROM meta.explanation_checks "
        "WHERE study = $study AND violations > 0 GROUP BY check_name ORDER BY check_name"
    )
    return StoredExplanation(
        state[0],
        rows("FROM analytics.real_savings WHERE study = $study AND market = 'carbon_aware'")[0],
        {row["figure"]: row for row in causes},
        rows("FROM analytics.extension_savings WHERE study = $study ORDER BY extension"),
        rows("FROM analytics.bidding_curve WHERE study = $study ORDER BY bidding_share"),
        {row["check_name"]: row["violations"] for row in failed},
        has_commitment=bool(rows("FROM inputs.commitment WHERE study = $study LIMIT 1")),
        has_windows=bool(rows("FROM inputs.windows WHERE study = $study")),
    )
