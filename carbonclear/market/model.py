"""The clearing problem of a window, stated once. With `P` in MW, in each interval:

maximise   Σ utility × P[d] − Σ carbon cost × emission factor × π[g,d] − Σ cost × P[g]
such that  P within its limits                     components/generators.py, consumers.py
           each bus balances, by DC power flow     components/lines.py
           Σ_d π[g,d] = P[g],   Σ_g π[g,d] = P[d],   π ≥ 0

Source: Jiang, Rangarajan and Roald, "Consumer-based Carbon Costs", arXiv:2508.01076.
The standard market is this problem with all carbon costs zero. The carbon-tax market is the
standard one with the tax in the offers. The other files in `components/` add to it.
"""

import numpy as np

from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership
from carbonclear.market.statement import ALL_LOSSES, Statement


def state_market(form: Formulation) -> Statement:
    model = Statement(form)
    for component in form.components:
        component.state(model)
    _add_up_losses(model)
    _assign(model)
    return model


def _add_up_losses(model: Statement) -> None:
    """Each demand class is assigned its share of all losses, beside its demand.

    The shares change with the interval. `compile_program` enters them in the rows "demand", so
    that CVXPY need not compile each interval anew.
    """
    if model.losses is not None:
        model.require(ALL_LOSSES, model.variable(ALL_LOSSES, 1, -np.inf) == model.losses)


def _assign(model: Statement) -> None:
    """All power is assigned from a generator to a consumer, whatever the network. In MW:

    supply of a class = Σ power assigned from it     dual: generators' carbon adjustment
    demand of a class = Σ power assigned to it       dual: consumers' carbon adjustment

    Each MW costs the consumer's carbon cost × the generator's emission factor.
    """
    form, bids = model.form, model.form.bids
    pairs = np.arange(len(form.classes) * bids.class_count * form.states_pairs)
    supply_class, demand_class = np.divmod(pairs, bids.class_count)
    assigned = model.variable("assigned", len(pairs))
    pool = form.pool(form.demand_region[demand_class], supply_class)
    model.require("supply", model.supplied == membership(pool, form.pool_count) @ assigned)
    model.require("demand", model.demanded == membership(demand_class, bids.class_count) @ assigned)
    carbon_cost = form.classes.factors[supply_class] * bids.class_values[demand_class]
    model.pay(carbon_cost, assigned, "market")
