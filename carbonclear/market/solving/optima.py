"""Raw solutions, with the flows and prices that the small problem leaves implicit."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import sum_by


@dataclass(frozen=True)
class Optima:
    """One row an interval, by block, class, bus or branch. Zero if infeasible.

    Attributes:
        values: Those of the model's variables by name, but for what is stated only as needed.
        duals: Likewise those of its constraints.
    """

    feasible: Flags
    by_highs: Flags
    dispatch_mw: Floats
    demand_mw: Floats
    supply_duals: Floats
    demand_duals: Floats
    nodal_price: Floats
    angle_rad: Floats
    flow_mw: Floats
    shadow_price: Floats
    values: dict[str, Floats]
    duals: dict[str, Floats]

    def value(self, name: str, *shape: int) -> Floats:
        return self._shaped(self.values.get(name), shape)

    def dual(self, name: str, *shape: int) -> Floats:
        return self._shaped(self.duals.get(name), shape)

    def _shaped(self, numbers: Floats | None, shape: tuple[int, ...]) -> Floats:
        shape = (len(self.feasible), *shape)
        return np.zeros(shape) if numbers is None else numbers.reshape(shape)

    def __getitem__(self, intervals: Ints) -> "Optima":
        return Optima(
            *(
                {name: rows[intervals] for name, rows in field.items()}  # type: ignore[arg-type]
                if isinstance(field, dict)
                else field[intervals]
                for field in vars(self).values()
            )
        )

    def overwrite(self, intervals: Ints, newer: "Optima") -> None:
        for ours, theirs in zip(vars(self).values(), vars(newer).values(), strict=True):
            if isinstance(ours, dict):
                for name in ours:
                    ours[name][intervals] = theirs[name]
            else:
                ours[intervals] = theirs

    @staticmethod
    def joined(parts: list["Optima"]) -> "Optima":
        return Optima(
            *(
                {name: np.concatenate([part[name] for part in field]) for name in field[0]}  # type: ignore[arg-type]
                if isinstance(field[0], dict)
                else np.concatenate(field)
                for field in zip(*(vars(part).values() for part in parts), strict=True)
            )
        )


def spread_over_network(
    form: Formulation,
    shift_factors: Floats,
    feasible: Flags,
    by_highs: Flags,
    values: dict[str, Floats],
    duals: dict[str, Floats],
) -> Optima:
    grid, links = form.grid, form.grid.dc_branches
    flow = grid.flows(angle := grid.angles(injections(form, values)))
    flow[:, links] = values["dc_flow"]
    nodal_price = duals["balance"][:, grid.island] - duals["flow"] @ shift_factors
    shadow_price = np.zeros((len(feasible), len(grid.network.is_dc)))
    shadow_price[:, form.watched] = duals["flow"]
    shadow_price[:, links] = -(nodal_price @ grid.outflow[:, links])
    return Optima(
        feasible=feasible,
        by_highs=by_highs,
        dispatch_mw=values["dispatch"],
        demand_mw=values["demand"],
        supply_duals=duals["supply"],
        demand_duals=duals["demand"],
        nodal_price=nodal_price,
        angle_rad=angle,
        flow_mw=flow,
        shadow_price=shadow_price,
        values={n: v for n, v in values.items() if n not in ("flow", "assigned")},
        duals={name: duals[name] for name in duals.keys() - {"balance", "flow"}},
    )


def injections(form: Formulation, values: dict[str, Floats]) -> Floats:
    """The power put into the AC network at each bus."""
    grid, buses = form.grid, form.grid.network.bus_count
    injection: Floats = (
        sum_by(values["dispatch"], form.offers.bus, buses)
        - sum_by(values["demand"], form.bids.bus, buses)
        - values["dc_flow"] @ grid.outflow[:, grid.dc_branches].T
    )
    if stores := form.extensions.stores:
        bus = np.repeat(stores.bus, form.classes.generated)
        injection += sum_by(values["discharge"] - values["charge"], bus, buses)
    return injection
