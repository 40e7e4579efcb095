"""The sections of a scenario: each key with its type, range and default."""

import os
import re
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from carbonclear.sources.limits import MAX_MAGNITUDE
from carbonclear.sources.tables.units import currency_code

PACKAGED_GRID = "rts-gmlc"
GERMAN_GRID = "germany-2018"
REGION_KINDS = ("area", "zone", "bus")


def _plain_number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("expected a number")
    return value


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("expected two numbers with decimal points, as in [0.8, 1.2]")
    return value


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("expected the lower number first")
    return pair


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _hyphenated(value: object) -> object:
    return "-".join(value.lower().replace("_", " ").split()) if isinstance(value, str) else value


def _british(value: object) -> object:
    return "optimised" if _hyphenated(value) == "optimized" else _hyphenated(value)


def _days_or_all(value: object) -> object:
    if _hyphenated(value) == "all":
        return "all"
    if isinstance(value, bool) or not str(value).isdecimal() or not 0 < int(str(value)) < 100_000:
        raise ValueError('expected a whole number of days from 1, or "all"')
    return value


def _tonnes_or_none(value: object) -> object:
    if _hyphenated(value) == "none":
        return "none"
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e15:
        raise ValueError('expected tonnes from 0, as in 1.5e6, or "none"')
    return value


def _price_or_file(value: object) -> object:
    if isinstance(value, str | Path):
        return Path(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e6:
        raise ValueError('expected a price for each tonne from 0, or a file, as in "eua.csv"')
    return float(value)


def _currency(value: object) -> object:
    if not isinstance(value, str) or not re.fullmatch("[A-Z]{3}", currency_code(value.strip())):
        raise ValueError('expected the three letters of a currency, such as "EUR"')
    return currency_code(value.strip())


def _known_zone(name: str) -> str:
    import polars as pl  # it brings the zones that are later applied, also on Windows

    try:
        pl.Series([0], dtype=pl.Datetime("us", "UTC")).dt.convert_time_zone(name.strip() or "?")
    except pl.exceptions.PolarsError:
        raise ValueError('expected the name of a time zone, such as "Europe/Berlin"') from None
    return name.strip()


def is_matpower(source: object) -> bool:
    """Whether a `grid.source` names a MATPOWER case."""
    return str(source).lower().endswith(".m")


def is_pypsa(source: object) -> bool:
    """Whether it names a PyPSA network: a netCDF file, or a folder with its tables."""
    tables = (os.path.join(str(source), name) for name in ("buses.csv", "network.csv"))  # noqa: PTH118
    return str(source).lower().endswith((".nc", ".nc4", ".cdf")) or (
        source != PACKAGED_GRID and any(map(os.path.isfile, tables))
    )


# A PyPSA network's minimums and links are part of it.
PYPSA_DEFAULTS = {"minimum_output": "enforced", "hvdc": True}

_PLAIN = BeforeValidator(_plain_number)
Number = Annotated[float, Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE, allow_inf_nan=False), _PLAIN]
NonNegative = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE, allow_inf_nan=False), _PLAIN]
Range = Annotated[tuple[Number, Number], BeforeValidator(_pair), AfterValidator(_rising)]
NonNegativeRange = Annotated[
    tuple[NonNegative, NonNegative], BeforeValidator(_pair), AfterValidator(_rising)
]
Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Currency = Annotated[str, BeforeValidator(_currency)]


class Section(BaseModel):
    """A group of settings that cannot change and takes no unknown key."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Grid(Section):
    """The network, its generators and their time series."""

    source: str = PACKAGED_GRID
    series: Annotated[
        Literal["day-ahead", "real-time", "load-profile", "none"], BeforeValidator(_hyphenated)
    ] = "day-ahead"
    load_profile: Path | None = None
    availability: Path | None = None
    marginal_costs: Path | None = None
    time_labels: Annotated[Literal["start", "end"], BeforeValidator(_hyphenated)] = "start"
    first_day: date | None = None
    last_day: date | None = None
    follow_series: Names | None = None
    exclude_fuels: Names = ("Storage",)
    exclude_generators: Names = ()
    minimum_output: Annotated[
        Literal["relaxed", "enforced", "must-take"], BeforeValidator(_hyphenated)
    ] = "relaxed"
    cost_scale: NonNegative = 1.0
    variable_om: bool = False
    hvdc: bool = False
    emission_factors_file: Path | None = None
    emission_factors_from_heat_rate: bool = False
    capacities: Annotated[Literal["optimised", "existing"] | None, BeforeValidator(_british)] = None
    power_flow: Annotated[Literal["dc", "losses", "ac"], BeforeValidator(_hyphenated)] = "dc"

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_the_format(cls, values: Any) -> Any:
        if isinstance(values, dict) and is_matpower(values.get("source")):
            return {"series": "load-profile" if values.get("load_profile") else "none", **values}
        if isinstance(values, dict) and is_pypsa(values.get("source")):
            return PYPSA_DEFAULTS | values
        return values

    @model_validator(mode="after")
    def _keys_fit_the_format(self) -> Self:
        if self.capacities == "optimised" and not is_pypsa(self.source):
            raise ValueError("only a PyPSA network has optimised capacities; remove that key")
        if self.power_flow == "ac" and is_pypsa(self.source):
            raise ValueError(
                'power_flow = "ac" needs the reactive limits of generators, which a PyPSA network '
                'does not hold; use "losses", or give the grid as a MATPOWER case'
            )
        if not is_matpower(self.source):
            if self.load_profile or self.series == "load-profile":
                raise ValueError(
                    "a load profile is for a MATPOWER case; other grids bring their own series"
                )
        elif self.series != ("load-profile" if self.load_profile else "none"):
            raise ValueError(
                "a MATPOWER case takes its intervals from load_profile, or is one snapshot "
                "without it; remove the series key"
            )
        elif self.emission_factors_from_heat_rate:
            raise ValueError("a MATPOWER case has no heat rates; use emission_factors_file")
        return self


class Time(Section):
    """How many days clear together, and the clock that days follow."""

    window_days: Annotated[int | Literal["all"], BeforeValidator(_days_or_all)] | None = None
    look_ahead_days: Annotated[int, Field(ge=0, lt=100_000), _PLAIN] | None = None
    zone: Annotated[str, AfterValidator(_known_zone)] | None = None


class Demand(Section):
    """How large loads are, and how far they may move from their baseline."""

    scale: NonNegative = 1.0
    flexibility: NonNegativeRange = (0.8, 1.2)
    daily_energy: NonNegativeRange | None = None
    lost_load_cost: NonNegative | None = None


class Bids(Section):
    """Consumers' bids: a file, or else a random draw."""

    file: Path | None = None
    seed: Annotated[int, Field(ge=0), _PLAIN] = 0
    utility: Range = (20.0, 80.0)
    carbon_cost: NonNegativeRange = (20.0, 60.0)
    carbon_agnostic_share: Annotated[float, Field(ge=0, le=1), _PLAIN] = 0.25
    carbon_cost_scale: NonNegative = 1.0


class Storage(Section):
    """Stores: the grid's own, those in a file, or both."""

    from_grid: bool = False
    file: Path | None = None
    inflow: Path | None = None
    scale: NonNegative = 1.0
    cycle: Annotated[Literal["day", "study", "none"] | None, BeforeValidator(_hyphenated)] = None


class Generators(Section):
    """What links a generator's output from one interval to the next."""

    ramping: bool = False
    ramp_scale: NonNegative = 1.0
    commitment: bool = False
    commitment_gap: NonNegative = 0.1
    commitment_time_limit: NonNegative = 120.0


class Contracts(Section):
    """Shares of generators' output that consumers have bought."""

    file: Path | None = None


class Delivery(Section):
    """Regions between which claims are limited: one of REGION_KINDS, or a file."""

    regions: str | None = None


class Markets(Section):
    """Markets cleared beside the standard and carbon-aware ones, and what holds in them all."""

    carbon_tax: NonNegative | None = None
    emission_cap: Annotated[float | Literal["none"], BeforeValidator(_tonnes_or_none)] | None = None
    carbon_price: Annotated[float | Path, BeforeValidator(_price_or_file)] | None = None


class Observed(Section):
    """What really happened, to set the standard market against.

    Attributes:
        scored_weeks: The ISO weeks that the report scores, if the others served for fitting.
    """

    file: Path | None = None
    scored_weeks: Annotated[Literal["all", "even", "odd"], BeforeValidator(_hyphenated)] = "all"


class Feed(Section):
    """How to treat series that arrive as many files: when days are due, and what is doubted."""

    due_hours: Annotated[float, Field(ge=-1e4, le=1e4), _PLAIN] | None = None
    fill_minutes: Annotated[int, Field(ge=0, le=10_080), _PLAIN] = 0
    skip_days: tuple[date, ...] = ()
    settle_seconds: Annotated[float, Field(ge=0, le=3_600), _PLAIN] = 3.0
    stuck_hours: Annotated[float, Field(gt=0, le=1e6), _PLAIN] = 6.0
    jump_factor: Annotated[float, Field(gt=1, le=1e6), _PLAIN] = 2.0


class Accounts(Section):
    """Whether to compute the other carbon accounts beside the market's own."""

    enabled: bool = False
