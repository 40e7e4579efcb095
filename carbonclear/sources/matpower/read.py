"""Read a MATPOWER case, keeping what the chosen power flow needs."""

import math
from dataclasses import replace
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, amount, warning
from carbonclear.sources.matpower.load_profile import read_load_profile
from carbonclear.sources.matpower.matrices import cost_table, labels, numeric_table
from carbonclear.sources.matpower.syntax import CaseText, parse_case
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.text import decode

UNKNOWN_FUEL = "unknown"

_ISOLATED = 4
_ROW = pl.col("source_row").cast(pl.String)
_ENDS = ("from_bus_id", "to_bus_id")
_DESCRIPTIVE_FIELDS = ("areas", "gen_name", "branch_name")


def read_matpower(scenario: Scenario, files: Files) -> Source:
    """Read the parts of a case that are in service."""
    grid = scenario.grid
    data, file = files.read(Path(grid.source))
    if scenario.storage.from_grid:
        raise InputError(f"{file}: a MATPOWER case has no stores. Give a file under [storage].")
    case = parse_case(decode(data, file), file)
    _require_tables(case, file)

    buses = numeric_table(case, "bus", file, grid.power_flow)
    nowhere = pl.lit(None, pl.Float64)
    buses = buses.with_columns(
        name=labels(case, "bus_name", buses), latitude=nowhere, longitude=nowhere
    )
    generators = numeric_table(
        case, "gen", file, grid.power_flow, with_ramps=scenario.needs_ramp_rates
    )
    if scenario.needs_ramp_rates:
        rates = (pl.col(f"ramp_{minutes}").replace(0, None) / minutes for minutes in (1, 10, 30))
        generators = generators.with_columns(ramp_rate=pl.coalesce(rates))
    generators = generators.with_columns(
        generator_id="G" + _ROW,
        fuel=labels(case, "genfuel", generators).fill_null(UNKNOWN_FUEL),
        unit_type=labels(case, "gentype", generators),
    )
    costs = cost_table(case, generators)
    branches = numeric_table(case, "branch", file, grid.power_flow).with_columns(
        branch_id=_ROW, rating_mw=pl.col("rating_mw").replace(0, math.inf)
    )
    dc_lines = numeric_table(case, "dcline", file).with_columns(branch_id="DC" + _ROW)

    isolated = buses.frame.filter(pl.col("type") == _ISOLATED)["bus_id"].to_list()
    if len(isolated) == buses.frame.height:
        raise InputError(f"{file}: every bus is isolated (type 4), so there is nothing to clear.")
    at_isolated = pl.col("bus_id").is_in(isolated)
    is_cut = pl.any_horizontal(pl.col(*_ENDS).is_in(isolated))
    notes: list[Finding] = []
    buses = _without(buses, pl.col("type") == _ISOLATED, "bus_id", "bus", notes)
    is_off = (pl.col("status") <= 0) | at_isolated
    generators = _without(generators, is_off, "generator_id", "generator", notes)
    branches = _without(branches, (pl.col("status") == 0) | is_cut, "branch_id", "branch", notes)
    dc_lines = _without(dc_lines, (pl.col("status") <= 0) | is_cut, "branch_id", "DC line", notes)
    for table in (buses, generators, branches):
        files.noted(table)
    running = pl.col("generator_id").is_in(generators.frame["generator_id"].to_list())

    source = Source(
        format="matpower",
        buses=buses,
        branches=branches,
        generators=generators,
        base_mva=_base_mva(case, file),
        dc_lines=dc_lines if grid.hvdc and dc_lines.frame.height else None,
        costs=_kept(costs, running),
        idle_units=tuple(costs.frame.filter(~running)["generator_id"]),
        notes=(*notes, *_unmodelled(case, branches, dc_lines, grid)),
    )
    if grid.load_profile is None:
        return source
    return replace(
        source, series=read_load_profile(grid.load_profile, grid.time_labels, files, source.buses)
    )


def _require_tables(case: CaseText, file: str) -> None:
    line, version = case.scalars.get("version", (0, "2"))
    if version != "2":
        raise InputError(f"{file}, line {line}: only version 2 cases are read. Use savecase.")
    for name in ("bus", "gen", "branch"):
        if name not in case.tables or (name != "branch" and not case.tables[name]):
            raise InputError(f"{file}: mpc.{name} is missing or empty. Is this a MATPOWER case?")
    if not case.tables.get("gencost"):
        raise InputError(
            f"{file}: there is no cost table, so generators have no offers. "
            "Add mpc.gencost with a row for each generator, such as: 2 0 0 2 25 0 (25 $/MWh)."
        )


def _base_mva(case: CaseText, file: str) -> float:
    line, text = case.scalars.get("baseMVA", (None, ""))
    numerator, _, denominator = text.partition("/")
    try:
        base = float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        base = math.nan
    if not 0 < base < math.inf:
        place = f"{file}, line {line}" if line else file
        raise InputError(f"{place}: expected a positive number, as in mpc.baseMVA = 100;")
    return base


def _kept(table: Table, keep: pl.Expr) -> Table:
    frame = table.frame.filter(keep)
    return replace(table, frame=frame, faults=table.faults.join(frame, on="line", how="semi"))


def _rows(table: Table, condition: pl.Expr, column: str) -> list[OffendingRow]:
    rows = table.frame.filter(condition).select("line", column)
    return [OffendingRow(line, str(value)) for line, value in rows.iter_rows()]


def _without(table: Table, is_out: pl.Expr, key: str, thing: str, notes: list[Finding]) -> Table:
    things = thing + ("es" if thing in ("bus", "branch") else "s")
    out, column = table.frame.filter(is_out), {"bus": "load_mw", "generator": "max_mw"}.get(thing)
    size = f" ({amount(float(out[column].sum()), 'MW')})" if column else ""
    notes += warning(
        table.file,
        f"every {thing} in service",
        "MATPOWER leaves them out too. To use one, change its status or its bus's type.",
        _rows(table, is_out, key),
        f"# [{thing}|{things}]{size} [is|are] switched off or isolated, and left out",
    )
    return _kept(table, ~is_out.fill_null(False))


def _unmodelled(case: CaseText, branches: Table, dc_lines: Table, grid: Grid) -> list[Finding]:
    file, hvdc = branches.file, grid.hvdc
    # Only two zeros mean no limit.
    low, high = pl.col("min_angle"), pl.col("max_angle")
    angle_limited = ((low != 0) | (high != 0)) & ((low > -360) | (high < 360))
    angle_limited &= grid.power_flow != "ac"
    lossy = pl.any_horizontal(pl.col("fixed_loss", "loss_rate") != 0)
    fields = [
        OffendingRow(line, f"mpc.{name}")
        for name, line in case.other_fields.items()
        if name not in _DESCRIPTIVE_FIELDS
    ]
    return [
        *warning(
            file,
            "only the standard fields",
            "Costs can differ from MATPOWER's if they hold limits or costs. Remove them to "
            "confirm that.",
            fields,
            outcome="# [field is|fields are] ignored",
        ),
        *warning(
            file,
            "no limits on branches' angle differences",
            "Ratings alone limit DC flows. Lower a rating in its place, or set power_flow "
            '= "ac" under [grid].',
            _rows(branches, angle_limited, "branch_id"),
            outcome="# [branch has|branches have] an angle limit that is ignored",
        ),
        *warning(
            file,
            "DC lines without losses" if hvdc else "no DC lines while hvdc is off",
            "Set LOSS0 and LOSS1 to 0 to confirm that."
            if hvdc
            else "Set hvdc = true under [grid] to use them.",
            _rows(dc_lines, lossy if hvdc else pl.lit(True), "branch_id"),
            outcome="# DC [line is|lines are] "
            + ("cleared without losses" if hvdc else "left out"),
        ),
    ]
