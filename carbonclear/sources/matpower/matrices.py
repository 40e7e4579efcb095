"""Give the columns of a MATPOWER case's matrices their names and types."""

import math

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_MAGNITUDE
from carbonclear.sources.matpower.syntax import CaseText
from carbonclear.sources.tables.numbers import FAULTS
from carbonclear.sources.tables.table import Table

PIECEWISE_LINEAR, POLYNOMIAL = 1, 2

# Our name, then MATPOWER's name and its column number.
_COLUMNS = {
    "bus": {
        "bus_id": ("BUS_I", 1),
        "type": ("BUS_TYPE", 2),
        "load_mw": ("PD", 3),
        "shunt_mw": ("GS", 5),
        "area": ("BUS_AREA", 7),
        "zone": ("ZONE", 11),
    },
    "gen": {
        "bus_id": ("GEN_BUS", 1),
        "status": ("GEN_STATUS", 8),
        "max_mw": ("PMAX", 9),
        "min_mw": ("PMIN", 10),
    },
    "branch": {
        "from_bus_id": ("F_BUS", 1),
        "to_bus_id": ("T_BUS", 2),
        "reactance": ("BR_X", 4),
        "rating_mw": ("RATE_A", 6),
        "tap": ("TAP", 9),
        "shift_degrees": ("SHIFT", 10),
        "status": ("BR_STATUS", 11),
        "min_angle": ("ANGMIN", 12),
        "max_angle": ("ANGMAX", 13),
    },
    "dcline": {
        "from_bus_id": ("F_BUS", 1),
        "to_bus_id": ("T_BUS", 2),
        "status": ("BR_STATUS", 3),
        "min_flow_mw": ("PMIN", 10),
        "max_flow_mw": ("PMAX", 11),
        "fixed_loss": ("LOSS0", 16),
        "loss_rate": ("LOSS1", 17),
    },
}
# These are read only for the `grid.power_flow` that needs them.
_ELECTRICAL = {
    ("losses", "branch"): {"resistance": ("BR_R", 3)},
    ("ac", "branch"): {"resistance": ("BR_R", 3), "charging": ("BR_B", 5)},
    ("ac", "bus"): {
        "load_mvar": ("QD", 4),
        "shunt_mvar": ("BS", 6),
        "max_voltage": ("VMAX", 12),
        "min_voltage": ("VMIN", 13),
    },
    ("ac", "gen"): {"max_mvar": ("QMAX", 4), "min_mvar": ("QMIN", 5)},
}
_RAMPS = {"ramp_1": ("RAMP_AGC", 17), "ramp_10": ("RAMP_10", 18), "ramp_30": ("RAMP_30", 19)}
_NEGLIGIBLE = 1e-30  # dividing by less could overflow
_IDS = ("bus_id", "from_bus_id", "to_bus_id", "area", "zone")
_OPTIONAL = ("zone", "min_angle", "max_angle", "fixed_loss", "loss_rate", *_RAMPS)
_MAY_BE_INFINITE = (
    "max_mw",
    "max_mvar",
    "min_mvar",
    "rating_mw",
    "min_flow_mw",
    "max_flow_mw",
    "min_angle",
    "max_angle",
    *_RAMPS,
)


def numeric_table(
    case: CaseText, matrix: str, file: str, power_flow: str = "dc", *, with_ramps: bool = False
) -> Table:
    """One matrix, with `source_row` counting its rows from 1."""
    rows, wanted = case.tables.get(matrix, []), _COLUMNS[matrix] | (_RAMPS if with_ramps else {})
    wanted |= _ELECTRICAL.get((power_flow, matrix), {})
    columns = {"line": pl.Series([line for line, _ in rows], dtype=pl.Int64)}
    headers, required, faults = {}, {}, []
    for name, (header, number) in wanted.items():
        if name not in _OPTIONAL:
            required[name] = f"{matrix} {header}"
        values: list[float | None] = [None] * len(rows)
        if not rows or number <= len(rows[0][1]):
            headers[name] = f"{matrix} {header}"
            values = [_number(cells[number - 1], name in _MAY_BE_INFINITE) for _, cells in rows]
            faults += [
                (line, name, f"'{cells[number - 1][:80]}' is not a finite number")
                for (line, cells), value in zip(rows, values, strict=True)
                if value is None
            ]
        column = pl.Series(values, dtype=pl.Float64)
        columns[name] = column.cast(pl.String).str.strip_suffix(".0") if name in _IDS else column
    frame = pl.DataFrame(columns).with_row_index("source_row", 1)
    read = {number for _, number in wanted.values()}
    width = len(rows[0][1]) if rows else 0
    unread = ", ".join(str(number) for number in range(1, width + 1) if number not in read)
    others = (f"{matrix} columns {unread}",) if unread else ()
    return Table(file, frame, headers, required, pl.DataFrame(faults, FAULTS, orient="row"), others)


def labels(case: CaseText, name: str, table: Table) -> pl.Series:
    """A cell array with a text for each row of `table`; nulls if the case has none."""
    rows = case.tables.get(name)
    if not rows:
        return pl.Series([None] * table.frame.height, dtype=pl.String)
    texts = rows[0][1] if len(rows) == 1 else [cells[0] for _, cells in rows]
    if len(texts) != table.frame.height:
        if name == "gentype":  # only a hint
            return pl.Series([None] * table.frame.height, dtype=pl.String)
        raise InputError(
            f"{table.file}, line {rows[0][0]}: {name} has {len(texts)} entries for "
            f"{table.frame.height} rows. Give one for each row."
        )
    return pl.Series([text.strip() or None for text in texts], dtype=pl.String)


def cost_table(case: CaseText, generators: Table) -> Table:
    """Each generator's cost `model` and `terms`, without padding or reactive costs."""
    file, count, rows = generators.file, generators.frame.height, case.tables["gencost"]
    if len(rows) not in (count, 2 * count):
        raise InputError(
            f"{file}, line {rows[0][0]}: gencost has {len(rows)} rows for {count} generators. "
            "Give one for each, or two for each with reactive costs."
        )
    curves, faults = [], []
    for (line, cells), generator_id in zip(rows, generators.frame["generator_id"], strict=False):
        model, start, stop, stated, *rest = [_number(cell) for cell in cells] + [None] * 4
        length = int(stated or 0) * (2 if model == PIECEWISE_LINEAR else 1)
        terms = rest[: max(length, 0)]
        fault = None
        if model not in (PIECEWISE_LINEAR, POLYNOMIAL):
            fault = f"the model '{cells[0][:80]}' is neither 1 (points) nor 2 (polynomial)"
        elif stated is None or stated < 0 or stated % 1 or None in terms:
            fault = "the row does not hold as many finite numbers as its fourth value announces"
        if fault:
            faults.append((line, "terms", fault))
        curves.append(
            (line, generator_id, *((None, None) if fault else (model, terms)), start, stop)
        )
    schema = pl.Schema(
        {
            "line": pl.Int64(),
            "generator_id": pl.String(),
            "model": pl.Float64(),
            "terms": pl.List(pl.Float64()),
            "start_cost": pl.Float64(),
            "stop_cost": pl.Float64(),
        }
    )
    frame = pl.DataFrame(curves, schema, orient="row")
    return Table(file, frame, {"terms": "gencost"}, {}, pl.DataFrame(faults, FAULTS, orient="row"))


def _number(text: str, may_be_infinite: bool = False) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    if abs(value) <= MAX_MAGNITUDE:
        return value if abs(value) > _NEGLIGIBLE else 0.0
    # Cases write 1e10 and the like for "no limit".
    return math.copysign(math.inf, value) if may_be_infinite and not math.isnan(value) else None
