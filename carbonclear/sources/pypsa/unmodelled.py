"""Name all in a network that would change PyPSA's dispatch and does not change ours."""

import re

import numpy as np

from carbonclear.market.arrays import Flags
from carbonclear.sources.pypsa.network import Components, Network

# Whatever is neither read nor listed here is named, so that a new attribute of PyPSA's is too.
_HARMLESS = re.compile(
    r"name|bus\d*|type|model|carrier|control|active|build_year|lifetime|weight|length|q_set"
    r"|[pse]_nom(_\w+)?|.*capital_cost.*|overnight_cost|discount_rate|fom_cost|terrain_factor"
    r"|[xrgb]|num_parallel|tap_\w+|v_nom|unit|location|y|v_mag_\w+|\w+_per_period"
    r"|state_of_charge_initial|maintenance_\w+|cyclic_delay\d*|efficiency\d+"
)
OF_COMMITMENT = (
    *("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"),
    *("up_time_before", "down_time_before", "ramp_limit_start_up", "ramp_limit_shut_down"),
)
_KINDS = (
    *("buses", "loads", "generators", "storage_units", "stores"),
    *("lines", "transformers", "links", "processes"),
)


def name_the_rest(components: Components, *read: str) -> None:
    """Warn of each input attribute that is set and is not among those `read`."""
    static, defaults = components.static, components.pypsa.defaults
    if static.empty:
        return
    for attribute, about in defaults[defaults["status"].str.startswith("Input")].iterrows():
        if attribute in read or attribute not in static or _HARMLESS.fullmatch(attribute):
            continue
        is_set = _differs(components, attribute, about["default"])
        if attribute in OF_COMMITMENT:
            is_set &= static["committable"].to_numpy(bool)
        components.name(is_set, f"[has|have] a value of {attribute} that is ignored")
    for attribute, curves in getattr(components.pypsa, "piecewise", {}).items():
        has_curve = static.index.isin(curves.columns.get_level_values(0))
        if attribute != "capital_cost":
            components.name(has_curve, f"[has|have] a piecewise {attribute} that is ignored")


def name_varying(components: Components, attribute: str, instead: str) -> None:
    values = components.values(attribute)
    is_constant = ((values == values[0]) | np.isnan(values) & np.isnan(values[0])).all(axis=0)
    components.name(
        np.asarray(~is_constant), f"[has|have] values of {attribute} that vary, but {instead}"
    )


def keep_electricity(network: Network) -> None:
    """Leave out what no reader has taken, and is not attached to electricity alone."""
    for kind in _KINDS:
        components = network[kind]
        static = components.static
        ports = static.index.to_frame() if kind == "buses" else static.filter(regex=r"^bus[01]?$")
        is_other = ports.isin(network.other_buses).any(axis=1).to_numpy(bool)
        components.leave_out(is_other, "[it is|they are] of another energy carrier")
    for kind, why in (
        ("stores", "[it holds|they hold] fuel or [has|have] no limit"),
        ("processes", "processes are not modelled"),
    ):
        network[kind].leave_out(np.ones(len(network[kind].static), dtype=np.bool_), why)


def name_later_periods(network: Network) -> None:
    if len(network.pypsa.periods) > 1:
        periods = [str(period) for period in network.pypsa.periods]
        advice = "To clear another, export a network that has only that period."
        network.say(
            "no investment periods",
            advice,
            periods,
            outcome="# investment periods are given, and only the first is cleared, with the "
            "assets active in it",
        )


def _differs(components: Components, attribute: str, default: object) -> Flags:
    if isinstance(default, str):
        return np.asarray(components.static[attribute] != default)
    is_default = np.isclose(components.values(attribute), np.float64(default), equal_nan=True)  # type: ignore[arg-type]
    return np.asarray(~is_default.all(axis=0))
