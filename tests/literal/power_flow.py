"""Losses on lines, and Jabr's relaxation of AC power flow in its usual variables."""

import cvxpy as cp
import numpy as np


def line_losses(w, flow):
    """A line loses its resistance times a square between its flow's and its rating's."""
    resistances = dict(w.inputs.table("line_losses").rows())
    for b, line in enumerate(w.inputs.branches.iter_rows(named=True)):
        if resistance := resistances.get(line["branch_id"]):
            loss = cp.Variable(w.length)
            w.require(cp.square(resistance**0.5 * flow[:, b]) <= loss)
            if np.isfinite(line["max_flow_mw"]):
                w.require(loss <= resistance * line["max_flow_mw"] ** 2)
            _lose(w, line, loss)


def ac_flow(w, flow):
    buses, bids = w.inputs.table("ac_buses"), w.inputs.consumers
    place = {bus: number for number, bus in enumerate(buses["bus_id"])}
    given = {name: w.each_interval(buses[name]) for name in buses.columns[1:]}
    voltage, generated = w.variable(len(buses)), cp.Variable((w.length, len(buses)))
    w.require(voltage >= given["min_voltage_pu"] ** 2, voltage <= given["max_voltage_pu"] ** 2)
    w.require(generated >= given["min_mvar"], generated <= given["max_mvar"])
    in_shunts = cp.multiply(given["shunt_mw"], voltage - 1)
    w.injections.append(-in_shunts)
    w.losses = w.losses + cp.sum(in_shunts, axis=1)

    loads = w.demand @ ((bids["kind"] == "load").to_numpy()[:, None] * w.at_buses(bids["bus_id"]))
    left = generated + cp.multiply(given["shunt_mvar"], voltage) - given["fixed_load_mvar"]
    left = left - cp.multiply(given["mvar_per_mw"], loads)
    left, products = [left[:, bus] for bus in range(len(buses))], {}
    lines = w.inputs.branches.with_row_index().join(w.inputs.table("ac_branches"), "branch_id")
    for line in lines.iter_rows(named=True):
        i, j = place[line["from_bus_id"]], place[line["to_bus_id"]]
        if (i, j) not in products:
            c, s = cp.Variable(w.length), cp.Variable(w.length)
            sides = cp.vstack([2 * c, 2 * s, voltage[:, i] - voltage[:, j]])
            w.require(cp.norm(sides, axis=0) <= voltage[:, i] + voltage[:, j])
            products[i, j], products[j, i] = (c, s), (c, -s)
        c, s = products[i, j]
        if line["min_angle_rad"] is not None:
            w.require(
                s >= np.tan(line["min_angle_rad"]) * c, s <= np.tan(line["max_angle_rad"]) * c
            )

        # The admittance matrix of a branch, as in MATPOWER's manual.
        series = line["base_mva"] / complex(line["resistance_pu"], line["reactance_pu"])
        own = series + 0.5j * line["charging_pu"] * line["base_mva"]
        tap = line["tap_ratio"] * np.exp(1j * line["phase_shift_rad"])
        sent = _power(own / abs(tap) ** 2, -series / tap.conjugate(), voltage[:, i], c, s)
        returned = _power(own, -series / tap, voltage[:, j], c, -s)
        for bus, (active, reactive) in ((i, sent), (j, returned)):
            left[bus] = left[bus] - reactive
            if np.isfinite(line["max_flow_mw"]):
                w.require(cp.norm(cp.vstack([active, reactive]), axis=0) <= line["max_flow_mw"])
        w.require(flow[:, line["index"]] == (sent[0] - returned[0]) / 2)
        _lose(w, line, sent[0] + returned[0])
    w.require(cp.vstack(left) == 0)


def _power(own, across, voltage, c, s):
    """The two parts of conj(own) × voltage + conj(across) × (c + js)."""
    return (
        own.real * voltage + across.real * c + across.imag * s,
        -own.imag * voltage + across.real * s - across.imag * c,
    )


def _lose(w, line, loss):
    ends = w.at_buses([line["from_bus_id"], line["to_bus_id"]]).sum(axis=0, keepdims=True)
    w.injections.append(-cp.reshape(loss, (w.length, 1), order="F") @ ends / 2)
    w.losses = w.losses + loss
