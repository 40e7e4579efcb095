"""A network's lines, transformers and links."""

from dataclasses import replace

import numpy as np
import polars as pl

from carbonclear.market.arrays import Floats
from carbonclear.sources.pypsa.network import Components, Network, SeriesValues, in_mw
from carbonclear.sources.pypsa.unmodelled import name_the_rest, name_varying
from carbonclear.sources.tables.table import Table

_ENDS = {"from_bus_id": "bus0", "to_bus_id": "bus1"}
_SOURCE_ROW = pl.int_range(1, pl.len() + 1)


def ac_branches(network: Network) -> tuple[Table, SeriesValues]:
    """Impedances are per unit on 1 MVA, with types and taps worked out by PyPSA."""
    kinds = network["lines"], network["transformers"]
    ratings = [in_mw(kind.size(), kind.numbers("s_max_pu")) for kind in kinds]
    lines, transformers = map(_passive, kinds, ratings)
    frame = pl.concat(
        [lines.frame, apart_from(transformers, lines, "branch_id", "transformer").frame]
    )
    file = lines.file if transformers.frame.is_empty() else f"{lines.file} or {transformers.file}"
    table, rating = replace(lines, file=file, frame=frame), np.hstack(ratings)
    return table, _varying_limits(table, -rating, rating)


def _varying_limits(branches: Table, low: Floats, high: Floats) -> SeriesValues:
    names = branches.frame["branch_id"]
    return {
        (role, names[int(column)]): mw[:, column]
        for role, mw in (("min_flow", low), ("max_flow", high))
        for column in np.flatnonzero((mw != mw[0]).any(axis=0))
    }


def _passive(branches: Components, rating_mw: Floats) -> Table:
    static, has_shift = branches.static, branches.kind == "transformers"
    name_the_rest(branches, "s_max_pu", "phase_shift")
    if has_shift:
        name_varying(branches, "phase_shift", "the first value holds throughout")
    is_dc = static["bus0"].map(branches.network.pypsa.buses["carrier"]).eq("DC").to_numpy(bool)
    return branches.table(
        "branch_id",
        _ENDS | {"reactance": "x", "rating_mw": "s_nom"},
        **{ours: static[theirs] for ours, theirs in _ENDS.items()},
        reactance=np.where(is_dc, static["r_pu_eff"], static["x_pu_eff"]).astype(float),
        resistance=static["r_pu_eff"].to_numpy(float),
        rating_mw=rating_mw.max(axis=0),
        tap=np.ones(len(static)),
        shift_degrees=branches.numbers("phase_shift")[0] if has_shift else np.zeros(len(static)),
    ).with_columns(source_row=_SOURCE_ROW)


def dc_links(
    network: Network, branches: Table, *, are_used: bool
) -> tuple[Table | None, SeriesValues]:
    links = network["links"]
    more_ports = links.static.filter(regex=r"^bus([2-9]|\d\d+)$").fillna("") != ""
    links.leave_out(more_ports.any(axis=1).to_numpy(bool), "[it has|they have] more than two ports")
    links.leave_out(
        np.full(len(links.static), not are_used),
        "hvdc is off",
        "Set hvdc = true under [grid] to use links.",
    )
    links.leave_out(
        links.numbers("efficiency").mean(axis=0) <= 0, "[it delivers|they deliver] nothing"
    )
    if links.static.empty:
        return None, {}
    name_the_rest(links, "p_min_pu", "p_max_pu", "efficiency", "marginal_cost")
    for attribute in ("efficiency", "marginal_cost"):
        name_varying(links, attribute, "the mean holds throughout")
    efficiency, cost = (_mean(links.numbers(name)) for name in ("efficiency", "marginal_cost"))
    low, high = (in_mw(links.size(), links.numbers(name)) for name in ("p_min_pu", "p_max_pu"))
    links.name(
        (efficiency > 1) | (efficiency < 1) & (low < 0).any(axis=0),
        "can deliver more than [it takes|they take]",
        "As in PyPSA, a lossy link gains energy when it runs backwards. Use a link for each way.",
    )
    table = links.table(
        "branch_id",
        _ENDS | {"min_flow_mw": "p_min_pu", "max_flow_mw": "p_nom"},
        **{ours: links.static[theirs] for ours, theirs in _ENDS.items()},
        min_flow_mw=low.min(axis=0),
        max_flow_mw=high.max(axis=0),
        efficiency=efficiency,
        cost_usd_per_mwh=cost,
    )
    table = apart_from(table.with_columns(source_row=_SOURCE_ROW), branches, "branch_id", "link")
    return table, _varying_limits(table, low, high)


def _mean(values: Floats) -> Floats:
    """Exact for a constant."""
    return np.asarray(values[0] + (values - values[0]).mean(axis=0))


def apart_from(table: Table, others: Table, key: str, kind: str, their_key: str = "") -> Table:
    """PyPSA lets components of two kinds share a name. Those that do get their kind in front."""
    is_taken = pl.col(key).is_in(others.frame[their_key or key].implode())
    return table.with_columns(
        **{key: pl.when(is_taken).then(f"{kind}/" + pl.col(key)).otherwise(key)}
    )
