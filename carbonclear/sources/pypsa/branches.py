"""A network's lines, transformers and links."""

from dataclasses import replace

import numpy as np
import polars as pl

from carbonclear.sources.pypsa.network import Components, Network
from carbonclear.sources.pypsa.unmodelled import name_the_rest, name_varying
from carbonclear.sources.tables.table import Table

_ENDS = {"from_bus_id": "bus0", "to_bus_id": "bus1"}
_SOURCE_ROW = pl.int_range(1, pl.len() + 1)


def ac_branches(network: Network) -> Table:
    """Reactances are per unit on 1 MVA, with types and taps worked out by PyPSA."""
    lines, transformers = (_passive(Components(network, k)) for k in ("lines", "transformers"))
    frame = pl.concat(
        [lines.frame, apart_from(transformers, lines, "branch_id", "transformer").frame]
    )
    file = lines.file if transformers.frame.is_empty() else f"{lines.file} or {transformers.file}"
    return replace(lines, file=file, frame=frame)


def _passive(branches: Components) -> Table:
    static, has_shift = branches.static, branches.kind == "transformers"
    name_the_rest(branches, "s_max_pu", "phase_shift")
    name_varying(branches, "s_max_pu", "The lowest value holds throughout.")
    if has_shift:
        name_varying(branches, "phase_shift", "The first value holds throughout.")
    is_dc = static["bus0"].map(branches.network.pypsa.buses["carrier"]).eq("DC").to_numpy(bool)
    return branches.table(
        "branch_id",
        _ENDS | {"reactance": "x", "rating_mw": "s_nom"},
        **{ours: static[theirs] for ours, theirs in _ENDS.items()},
        reactance=np.where(is_dc, static["r_pu_eff"], static["x_pu_eff"]).astype(float),
        rating_mw=branches.size() * branches.numbers("s_max_pu").min(axis=0),
        tap=np.ones(len(static)),
        shift_degrees=branches.numbers("phase_shift")[0] if has_shift else np.zeros(len(static)),
    ).with_columns(source_row=_SOURCE_ROW)


def dc_links(network: Network, branches: Table, *, are_used: bool) -> Table | None:
    links = Components(network, "links")
    more_ports = links.static.filter(regex=r"^bus([2-9]|\d\d+)$").fillna("") != ""
    links.leave_out(more_ports.any(axis=1).to_numpy(bool), "with more than two ports")
    links.leave_out(np.full(len(links.static), not are_used), "while hvdc is off")
    if links.static.empty:
        return None
    name_the_rest(links, "p_min_pu", "p_max_pu", "efficiency")
    is_lossy = (links.values("efficiency") != 1).any(axis=0)
    links.name(is_lossy, "with an efficiency other than 1", "They are taken as lossless.")
    for limit in ("p_min_pu", "p_max_pu"):
        name_varying(links, limit, "The narrowest value holds throughout.")
    size = links.size()
    with np.errstate(invalid="ignore"):  # an unlimited one-way link has inf × 0
        low, high = size * links.numbers("p_min_pu").max(0), size * links.numbers("p_max_pu").min(0)
    table = links.table(
        "branch_id",
        _ENDS | {"min_flow_mw": "p_min_pu", "max_flow_mw": "p_nom"},
        **{ours: links.static[theirs] for ours, theirs in _ENDS.items()},
        min_flow_mw=np.where(np.isnan(low), 0.0, low),
        max_flow_mw=np.where(np.isnan(high), 0.0, high),
    )
    return apart_from(table.with_columns(source_row=_SOURCE_ROW), branches, "branch_id", "link")


def apart_from(table: Table, others: Table, key: str, kind: str, their_key: str = "") -> Table:
    """PyPSA lets components of two kinds share a name. Those that do get their kind in front."""
    is_taken = pl.col(key).is_in(others.frame[their_key or key].implode())
    return table.with_columns(
        **{key: pl.when(is_taken).then(f"{kind}/" + pl.col(key)).otherwise(key)}
    )
