"""A carbon market as a surcharge on each generator, for a guide that cannot afford classes."""

import numpy as np

from carbonclear.market.arrays import Floats
from carbonclear.market.matrices import sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.system import Market


def carbon_surcharge(standard: Outcome, market: Market) -> tuple[Floats, float]:
    """What this market adds to each generator's cost in each interval, and that per tonne.

    With bids, that is what its next MW would cost the bidders at the standard market's dispatch.
    """
    factors, dispatch_mw = standard.system.generators.emission_factor, standard.dispatch_mw
    if not market.takes_carbon_bids:
        return market.carbon_tax * factors + 0 * dispatch_mw, 0.0
    classes, kind = np.unique(np.append(factors, 0.0), return_inverse=True)
    bids, bid = np.unique(standard.system.consumers.carbon_cost, return_inverse=True)
    # Count from the dirty end, which the lowest bids get, as stores' discharge is mostly clean.
    dirtier_mw = sum_by(dispatch_mw, kind[:-1], len(classes))[:, :0:-1].cumsum(axis=1)[:, ::-1]
    lower_bids_mw = sum_by(standard.demand_mw, bid, len(bids)).cumsum(axis=1)[:, :-1]
    marginal_bid = bids[(lower_bids_mw[:, None] <= dirtier_mw[:, :, None]).sum(axis=2)]
    by_class = np.pad((marginal_bid * np.diff(classes)).cumsum(axis=1), ((0, 0), (1, 0)))
    surcharge, energy = by_class[:, kind[:-1]], dispatch_mw * standard.limits.weights[:, None]
    return surcharge, float((surcharge * energy).sum() / max((energy @ factors).sum(), 1e-9))
