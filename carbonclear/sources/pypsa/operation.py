"""What ties a generator's snapshots together: ramp limits, commitment and the state before."""

import numpy as np

from carbonclear.errors import InputError
from carbonclear.market.arrays import Flags, Floats
from carbonclear.sources import limits
from carbonclear.sources.pypsa.network import SIZE, Components, Row
from carbonclear.sources.pypsa.unmodelled import name_varying

RAMP_LIMITS = ("ramp_limit_up", "ramp_limit_down")
SWITCH_LIMITS = ("ramp_limit_start_up", "ramp_limit_shut_down")


def split_into_modules(units: Components) -> None:
    """PyPSA commits a modular unit module by module, so each becomes a unit of its own."""
    static = units.static
    is_modular = static["committable"].astype(bool) & (static["p_nom_mod"] > 0) & (static[SIZE] > 0)
    whole = units.take(static.index[is_modular])
    modules: list[Row] = []
    for row in whole.rows():
        count = row[SIZE] / row["p_nom_mod"]
        if not np.isfinite(count) or abs(count - round(count)) > 1e-4:
            raise InputError(
                f"{units.file}: '{row['name']}' has {row[SIZE]:g} MW, which is no multiple of its "
                f"p_nom_mod of {row['p_nom_mod']:g}. Correct one of the two."
            )
        count = round(count)
        limits.refuse_above(limits.MAX_GENERATORS, len(modules) + count, "modules", units.file)
        module = row | {
            SIZE: row["p_nom_mod"],
            "marginal_cost_quadratic": row["marginal_cost_quadratic"] * count,
        }
        if not row["p_nom_extendable"]:  # PyPSA then gives each module the whole unit's ramp
            module |= {limit: row[limit] * count for limit in (*RAMP_LIMITS, *SWITCH_LIMITS)}
        # PyPSA's state before the first snapshot is that of one module. The rest have been off.
        idle = module | {"up_time_before": 0, "down_time_before": 0}
        modules += [
            (idle if number else module) | {"name": f"{row['name']}/{number + 1}"}
            for number in range(count)
        ]
    whole.name(
        True,
        "[is|are] split into modules, each committed as a unit",
        "Look for the modules in the results as NAME/1, NAME/2 and so on.",
    )
    is_shared = has_ramp_limits(whole) | (whole.values("marginal_cost_quadratic") != 0).any(axis=0)
    is_shared |= (whole.values("min_down_time")[0] > 0) | (whole.values("min_up_time")[0] > 1)
    whole.name(
        is_shared,
        "[has|have] ramp limits, minimum times or a quadratic cost for each module, "
        "and in PyPSA for their sum",
        "Costs can differ from PyPSA's. Make each module a generator for the two to agree.",
    )
    units.add(modules)


def has_ramp_limits(units: Components) -> Flags:
    given = [~np.isnan(units.values(limit)).all(axis=0) for limit in (*RAMP_LIMITS, *SWITCH_LIMITS)]
    return np.asarray(np.any(given, axis=0))


def commitment_columns(units: Components, is_committed: Flags, minutes: int) -> dict[str, Floats]:
    committed = units.only(units.static.index[is_committed])
    for attribute in ("start_up_cost", "shut_down_cost", "stand_by_cost"):
        name_varying(committed, attribute, "the first value holds throughout")
    least_up, least_down, up_before, down_before = (
        units.numbers(attribute)[0]
        for attribute in ("min_up_time", "min_down_time", "up_time_before", "down_time_before")
    )
    was_on = _was_on(units)
    hold_off = np.where(down_before > 0, least_down - down_before, 0)
    return {
        "start_cost": units.numbers("start_up_cost")[0],
        "stop_cost": units.numbers("shut_down_cost")[0],
        "stand_by_cost": units.numbers("stand_by_cost")[0],
        "min_up_h": least_up * minutes / 60,
        "min_down_h": least_down * minutes / 60,
        "initial_on": was_on.astype(float),
        "initial_hold": np.where(was_on, least_up - up_before, hold_off).clip(0),
    }


def _was_on(units: Components) -> Flags:
    return np.asarray(
        (units.values("down_time_before")[0] <= 0) & (units.values("up_time_before")[0] > 0)
    )


def ramp_columns(
    units: Components, size: Floats, is_committed: Flags, minutes: int, *, are_used: bool
) -> dict[str, Floats]:
    """Rates in MW a minute, infinite without a limit. All are NaN for a unit with no limit."""
    up, down = (np.fmin.reduce(units.values(limit)) for limit in RAMP_LIMITS)
    start, stop = (np.where(is_committed, units.values(k)[0], np.nan) for k in SWITCH_LIMITS)
    if are_used:
        for limit in RAMP_LIMITS:
            name_varying(units, limit, "the lowest value holds throughout")
        _name_differences(units, is_committed, (up, down), (start, stop))
    has_limit = ~np.isnan([up, down, start, stop]).all(axis=0)

    def mw(share: Floats) -> Floats:
        with np.errstate(invalid="ignore"):  # an unlimited unit has inf × 0
            limit = np.nan_to_num(share * size, nan=np.inf, posinf=np.inf)
        return np.where(has_limit, limit, np.nan)

    before = units.values("p_init")[0] * units.values("sign")[0]
    return {
        "ramp_rate": np.fmin(up, down) * size / minutes,
        "up_rate": mw(up) / minutes,
        "down_rate": mw(down) / minutes,
        "start_mw": np.where(is_committed, np.fmin(mw(start), mw(np.ones(len(size)))), np.nan),
        "stop_mw": np.where(is_committed, np.fmin(mw(stop), mw(np.ones(len(size)))), np.nan),
        "initial_mw": np.where(is_committed & ~_was_on(units), 0.0, before),
    }


def _name_differences(
    units: Components,
    is_committed: Flags,
    ramps: tuple[Floats, Floats],
    switches: tuple[Floats, Floats],
) -> None:
    """PyPSA's one formula for rising also binds at a stop, and that for falling at a start."""
    lowest = units.values("p_min_pu").min(axis=0)
    floors = np.nan_to_num(switches, nan=1.0) - np.nan_to_num(ramps, nan=1.0)
    units.name(
        is_committed & (floors.max(axis=0) > lowest + 1e-9),
        "may start or stop from [its|their] minimum, which PyPSA does not allow where "
        "ramp_limit_start_up or ramp_limit_shut_down is more than that above the ramp "
        "limit",
        "Costs can be lower than PyPSA's. An unset limit counts as 1, so set both to "
        "agree with it.",
    )
    consumes = (lowest < 0) & ~np.isnan(ramps).all(axis=0)
    units.name(
        consumes,
        "[has|have] a ramp limit that holds for output, but not for what [it "
        "consumes|they consume]",
    )
