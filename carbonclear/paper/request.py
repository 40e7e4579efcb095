"""What `carbonclear reproduce` is asked to do, as the studies and sweeps that it needs."""

from datetime import date, timedelta
from itertools import accumulate
from operator import mul
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from carbonclear.files import DEFAULT_WAREHOUSE, reports_folder, work_folder
from carbonclear.paper.published import published
from carbonclear.study.request import RunRequest, request_for
from carbonclear.sweep.request import SweepRequest, sweep_request_for

SCALE_KEY = "bids.carbon_cost_scale"
DAYS_OF_THE_YEAR = 366
_FIRST_DAY = date(2020, 1, 1)
# Studies get names of their own, so that a user's "paper-year" with other bids is left alone.
_NAME = "reproduction"


def scales(*, compounded: bool) -> list[float]:
    """The factor of each row of the paper's scaling table: as printed, or times the row before."""
    printed = [float(row["carbon_cost_scale"]) for row in published()["scaling"]]
    return list(accumulate(printed, mul)) if compounded else printed


class ReproductionRequest(BaseModel):
    """The options of `carbonclear reproduce`. Draws count up from each scenario's own seed."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    warehouse: Path = DEFAULT_WAREHOUSE
    snapshot_draws: int = Field(ge=1)
    year_draws: int = Field(ge=1)
    days: int = Field(default=DAYS_OF_THE_YEAR, ge=1, le=DAYS_OF_THE_YEAR)
    workers: int | None = None
    replace: bool = False

    @property
    def is_whole_year(self) -> bool:
        return self.days == DAYS_OF_THE_YEAR

    @property
    def page(self) -> Path:
        return reports_folder(self.warehouse.expanduser(), _NAME) / f"{_NAME}.html"

    @property
    def three_bus(self) -> RunRequest:
        return request_for("three-bus", name=f"{_NAME}-three-bus", **self._options())

    @property
    def snapshot(self) -> RunRequest:
        return request_for("paper-snapshot", name=f"{_NAME}-snapshot", **self._options())

    @property
    def year(self) -> RunRequest:
        return request_for("paper-year", name=self._year_name, **self._year_options())

    @property
    def scaling_sweep(self) -> SweepRequest:
        return sweep_request_for(
            "paper-snapshot",
            name=f"{_NAME}-scaling",
            draws=self.snapshot_draws,
            vary={SCALE_KEY: sorted({*scales(compounded=False), *scales(compounded=True)})},
            **self._options(),
        )

    @property
    def congestion_sweep(self) -> SweepRequest:
        """Shadow prices need a study for each draw, which would crowd the user's own warehouse."""
        apart = work_folder(self.warehouse.expanduser()) / _NAME / "congestion.duckdb"
        return sweep_request_for(
            "paper-snapshot",
            name=f"{_NAME}-congestion",
            draws=self.snapshot_draws,
            detail=True,
            **self._options() | {"warehouse": apart},
        )

    @property
    def year_sweep(self) -> SweepRequest:
        name = f"{self._year_name}-draws"
        return sweep_request_for(
            "paper-year", name=name, draws=self.year_draws, **self._year_options()
        )

    @property
    def _year_name(self) -> str:
        return f"{_NAME}-year" + ("" if self.is_whole_year else f"-to-day-{self.days}")

    def _options(self) -> dict[str, Any]:
        return self.model_dump(include={"warehouse", "workers", "replace"})

    def _year_options(self) -> dict[str, Any]:
        last_day = _FIRST_DAY + timedelta(days=self.days - 1)
        return self._options() | {"last_day": last_day, "solver": "highs"}
