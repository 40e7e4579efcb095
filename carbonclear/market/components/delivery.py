"""Claims on power pass between regions only as far as the lines between them allow. In MW:

supply[r,e] + Σ sent[q→r,e] = assigned[r,e] + Σ sent[r→q,e]       dual: carbon adjustment in r
Σ (sent[r→q,e] + sent[q→r,e]) ≤ Σ ratings between r and q         dual: delivery price
"""

import numpy as np

from carbonclear.market.matrices import membership
from carbonclear.market.statement import TIE_COST, Statement


def add(model: Statement) -> None:
    form = model.form
    if not (borders := form.borders):
        return
    route, kind = np.indices((2 * len(borders), len(form.classes))).reshape(2, -1)
    sent = model.variable("sent", len(route), supply_class=kind)
    model.supply(form.pool(borders.destination[route], kind), sent)
    model.supply(form.pool(borders.origin[route], kind), -sent)
    model.pay(TIE_COST, sent, "tie-breaker")
    claimed = membership(route % len(borders), len(borders)) @ sent
    most_mw = model.variable("most_claimed", len(borders), -np.inf, borders.limit_mw)
    model.require("border", most_mw == claimed)
