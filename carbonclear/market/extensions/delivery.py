"""Claims on power pass between regions only as far as the lines between them allow. In MW:

supply[r,e] + Σ sent[q→r,e] = assigned[r,e] + Σ sent[r→q,e]       dual: carbon adjustment in r
Σ (sent[r→q,e] + sent[q→r,e]) ≤ Σ ratings between r and q         dual: delivery price
"""

import cvxpy as cp
import numpy as np

from carbonclear.market.formulation import TIE_COST, Formulation, Sums
from carbonclear.market.matrices import membership


def add(form: Formulation, sums: Sums) -> None:
    if not (borders := form.borders):
        return
    route, kind = np.indices((2 * len(borders), len(form.classes))).reshape(2, -1)
    sent = form.variable("sent", len(route))
    claimed = form.variable("claimed", len(borders), -np.inf, borders.limit_mw)
    sums.constraints["border"] = claimed == membership(route % len(borders), len(borders)) @ sent
    sums.supplied += form.in_pools(form.pool(borders.destination[route], kind), sent)
    sums.supplied -= form.in_pools(form.pool(borders.origin[route], kind), sent)
    sums.cost += TIE_COST * cp.sum(sent)
