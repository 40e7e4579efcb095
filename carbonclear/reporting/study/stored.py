"""What every section of a study's page needs to know first."""

import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from carbonclear.currency import DEFAULT_CURRENCY
from carbonclear.inputs import SNAPSHOT_START
from carbonclear.reporting.words import counted, market_order
from carbonclear.warehouse.connection import Warehouse


@dataclass(frozen=True)
class StoredStudy:
    """A study in an open warehouse. Views that several sections need are read once."""

    warehouse: Warehouse
    name: str

    def rows(self, query: str, **parameters: object) -> list[dict[str, Any]]:
        """The rows of a query in which `$study` is this study."""
        return self.warehouse.rows(query, study=self.name, **parameters)

    @cached_property
    def coverage(self) -> dict[str, Any]:
        return self.rows("FROM analytics.studies WHERE study = $study")[0]

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Its scenario by section. A study of an earlier release lacks the newer keys."""
        (stored,) = self.rows("SELECT settings FROM meta.studies WHERE study = $study")
        return dict(json.loads(stored["settings"]))

    @property
    def currency(self) -> str:
        return str(self.settings.get("currency", DEFAULT_CURRENCY))

    @cached_property
    def carbon_price(self) -> dict[str, dict[str, Any]]:
        """The rows of `analytics.carbon_price_summary` by market. Empty without such a price."""
        rows = self.rows("FROM analytics.carbon_price_summary WHERE study = $study")
        return {row["market"]: row for row in rows}

    @cached_property
    def extensions(self) -> dict[str, Any]:
        return self.rows("FROM analytics.study_extensions WHERE study = $study")[0]

    @cached_property
    def markets(self) -> list[str]:
        rows = self.rows("SELECT market FROM inputs.markets WHERE study = $study")
        return sorted((row["market"] for row in rows), key=market_order)

    @property
    def other_markets(self) -> list[str]:
        return [market for market in self.markets if market != "standard"]

    @cached_property
    def years(self) -> list[dict[str, Any]]:
        rows = self.rows("FROM analytics.yearly_averages WHERE study = $study")
        return sorted(rows, key=lambda row: (row["year"], market_order(row["market"])))

    @cached_property
    def overall(self) -> dict[str, dict[str, Any]]:
        """Averages per hour over all years, by market. Empty if no interval can be compared."""
        rows = self.rows(
            """
            SELECT
                market,
                count(*) AS intervals,
                sum(duration_h) AS hours,
                sum(emissions_t) / hours AS emissions_t_per_h,
                sum(generation_cost_usd) / hours AS generation_cost_usd_per_h,
                sum(generation_mwh) / hours AS generation_mwh_per_h,
                sum(carbon_cost_usd) / hours AS carbon_cost_usd_per_h,
                sum(welfare_usd) / hours AS welfare_usd_per_h
            FROM analytics.interval_totals
            WHERE study = $study AND is_comparable
            GROUP BY market
            """
        )
        return {row["market"]: row for row in rows}

    @cached_property
    def saving(self) -> dict[str, Any] | None:
        """The bids' claimed, moved and real tonnes. None if no interval can be compared."""
        rows = self.rows(
            "FROM analytics.real_savings WHERE study = $study AND market = 'carbon_aware'"
        )
        return rows[0] if rows else None

    @cached_property
    def participants(self) -> list[dict[str, Any]]:
        return self.rows("FROM analytics.participant_averages WHERE study = $study ORDER BY ALL")

    def members(self, market: str, role: str) -> list[dict[str, Any]]:
        return [p for p in self.participants if p["market"] == market and p["role"] == role]

    def changed_intervals(self, market: str) -> int:
        return sum(row["changed_intervals"] for row in self.years if row["market"] == market)

    @property
    def is_snapshot(self) -> bool:
        """A snapshot is stored under a placeholder date, which pages must not show."""
        first_day: date | None = self.coverage["first_day"]
        return self.coverage["source_intervals"] == 1 and first_day == SNAPSHOT_START.date()

    @cached_property
    def is_weighted(self) -> bool:
        """Whether some interval stands for more or less time than `interval_minutes`."""
        return bool(
            self.rows(
                "FROM results.intervals JOIN meta.studies USING (study) WHERE study = $study "
                "AND abs(60 * duration_h - interval_minutes) > 1e-6 LIMIT 1"
            )
        )

    @property
    def usual_interval(self) -> str:
        minutes = self.coverage["interval_minutes"]
        return "hour" if minutes == 60 else f"{minutes}-minute interval"

    @property
    def interval_noun(self) -> str:
        return "interval" if self.is_weighted else self.usual_interval

    def counted_intervals(self, count: int) -> str:
        return counted(count, self.interval_noun)

    @property
    def averaging(self) -> str:
        """The sentence that a chart of averages adds to its caption."""
        return "" if self.is_snapshot else " Averages over time."
