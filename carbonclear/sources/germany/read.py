"""Make the grid: one bus, with the fleet, the demand and the history of 2018."""

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.market.arrays import Floats
from carbonclear.sources.germany import parameters
from carbonclear.sources.germany.assumptions import assumptions
from carbonclear.sources.germany.demand import demand_mw
from carbonclear.sources.germany.fleet import fossil_units, pumped_storage_mw, read_stations
from carbonclear.sources.germany.history import read_hours
from carbonclear.sources.germany.offers import fossil_offers
from carbonclear.sources.germany.parameters import FITTED, FITTED_FUELS
from carbonclear.sources.readings import Readings
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import GERMAN_GRID
from carbonclear.sources.source import Files, Series, SeriesLink, Source
from carbonclear.sources.stores import split_evenly
from carbonclear.sources.tables.numbers import FAULTS
from carbonclear.sources.tables.table import Table

BUS = "DE"
_CURTAILABLE = ("Wind", "Solar")
_MUST_RUN = ("Nuclear", "Hydro", "Biomass", "Waste and other")
_NO_TEXT, _NO_NUMBER = pl.lit(None, pl.String), pl.lit(None, pl.Float64)
_BRANCHES = pl.Schema(
    dict.fromkeys(("branch_id", "from_bus_id", "to_bus_id"), pl.String())
    | dict.fromkeys(("reactance", "rating_mw", "tap", "shift_degrees"), pl.Float64())
    | {"source_row": pl.Int64()}
)
# Each series under its role and its generator or bus.
_Values = dict[tuple[str, str], Floats]


def read_germany(scenario: Scenario, files: Files) -> Source:
    _refuse_what_has_no_data(scenario)
    hours, stations = read_hours(files), read_stations(files)
    units, demand = fossil_units(stations), demand_mw(hours).round(2).to_numpy()
    fossil, fossil_values = _fossil_generators(units, hours)
    others, other_values = _other_generators(hours)
    generators = pl.concat([fossil, others], how="diagonal").with_columns(
        bus_id=pl.lit(BUS), unit_type=_NO_TEXT, quadratic_cost=0.0
    )
    store_mw = pumped_storage_mw(stations)
    return Source(
        # As in a PyPSA network, each unit has its own factor, and minimums that vary are enforced.
        format="pypsa",
        buses=_bus(float(demand.mean())),
        branches=_table(_BRANCHES.to_frame()),
        generators=_table(generators),
        series=_series(hours, {("load", BUS): demand} | fossil_values | other_values),
        stores=(_store(store_mw),) if scenario.storage.from_grid else (),
        features=("storage.from_grid",),
        notes=tuple(_left_out(scenario, store_mw)),
        carbon_price=Readings(
            GERMAN_GRID, hours.select("interval_start", price="carbon_price"), 60
        ),
        observed=(
            Readings(GERMAN_GRID, hours.select("interval_start", *FITTED_FUELS, "price"), 60),
        ),
        assumptions=assumptions(units, store_mw),
    )


def _refuse_what_has_no_data(scenario: Scenario) -> None:
    asked = {
        "ramp rates, which ramping and reserves need": scenario.needs_ramp_rates,
        "start costs, which commitment needs": scenario.generators.commitment,
        "lines, which power_flow needs": scenario.grid.power_flow != "dc",
        "series but the hourly one": scenario.grid.series != "day-ahead",
        "heat rates, since each unit has its own emission factor": (
            scenario.grid.emission_factors_from_heat_rate
        ),
    }
    for what, is_asked in asked.items():
        if is_asked:
            raise InputError(f"{GERMAN_GRID} has no {what}. Remove that setting.")


def _left_out(scenario: Scenario, store_mw: float) -> list[Finding]:
    """A scenario of the user's may lack settings with which the grid was calibrated."""
    rule = scenario.grid.minimum_output
    missing = {
        f"{store_mw:,.0f} MW of pumped storage are left out": not scenario.storage.from_grid,
        f"minimum outputs are {rule}": rule != "enforced",
    }
    return warning(
        GERMAN_GRID,
        "the settings with which it matches 2018",
        'Set from_grid = true under [storage], and minimum_output = "enforced" under [grid].',
        [OffendingRow(None, what) for what, holds in missing.items() if holds],
        outcome="# [setting differs|settings differ] from those with which it matches 2018",
    )


def _fossil_generators(units: pl.DataFrame, hours: pl.DataFrame) -> tuple[pl.DataFrame, _Values]:
    offers, values = fossil_offers(units, hours, FITTED), {}
    for column, name in enumerate(units["generator_id"]):
        values["cost", name] = offers.cost[:, column].round(3)
        if offers.min_mw[:, column].any():
            values["min", name] = offers.min_mw[:, column].round(1)
    generators = units.select("generator_id", "fuel").with_columns(
        max_mw=offers.max_mw.round(1),
        min_mw=0.0,
        cost=offers.cost[0],
        carrier_factor=offers.emission_factor.round(4),
        cycling_cost=FITTED.cycling_cost,
    )
    return generators, values


def _other_generators(hours: pl.DataFrame) -> tuple[pl.DataFrame, _Values]:
    """One for each kind that follows its observed output, and one that runs steadily."""
    values = {("max", kind): hours[kind].to_numpy() for kind in (*_CURTAILABLE, *_MUST_RUN)}
    values |= {("min", kind): values["max", kind] for kind in _MUST_RUN}
    limits = {kind: (0.0, values["max", kind].max()) for kind in (*_CURTAILABLE, *_MUST_RUN)}
    limits["Oil and coal gas"] = (FITTED.oil_and_coal_gas_mw, FITTED.oil_and_coal_gas_mw)
    rows = [
        (kind, kind, *mw, 0.0, parameters.OTHER_CO2.get(kind, 0.0)) for kind, mw in limits.items()
    ]
    columns = ["generator_id", "fuel", "min_mw", "max_mw", "cost", "carrier_factor"]
    return pl.DataFrame(rows, columns, orient="row"), values


def _bus(load_mw: float) -> Table:
    bus = pl.select(bus_id=pl.lit(BUS), load_mw=load_mw, name=pl.lit("Germany"), shunt_mw=0.0)
    return _table(
        bus.with_columns(area="bus_id", zone="bus_id", latitude=_NO_NUMBER, longitude=_NO_NUMBER)
    )


def _store(power_mw: float) -> Table:
    store = pl.select(
        storage_id=pl.lit("Pumped storage"),
        bus_id=pl.lit(BUS),
        power_mw=power_mw,
        energy_mwh=power_mw * parameters.STORE_HOURS,
        round_trip_efficiency=parameters.STORE_EFFICIENCY,
        cost=0.0,
    )
    return split_evenly(_table(store))


def _series(hours: pl.DataFrame, values: _Values) -> Series:
    """A table for each role, since a generator has one column in a table."""
    series = Series()
    for role in ("load", "min", "max", "cost"):
        file = f"{GERMAN_GRID} ({role})"
        links = [
            SeriesLink(role, "bus" if role == "load" else "generator", name, file)
            for own, name in values
            if own == role
        ]
        columns = [pl.Series(link.column, values[role, link.target]) for link in links]
        frame = hours.select("interval_start").hstack(columns)
        series = series.joined(_table(frame, file, {"interval_start": "+00:00"}), links, 60)
    return series


def _table(
    frame: pl.DataFrame, file: str = GERMAN_GRID, units: dict[str, str] | None = None
) -> Table:
    lineless = frame.with_columns(line=pl.lit(None, pl.Int64))
    return Table(
        file, lineless, {c: c for c in frame.columns}, {}, FAULTS.to_frame(), (), units or {}
    )
