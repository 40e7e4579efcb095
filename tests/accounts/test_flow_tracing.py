from dataclasses import replace

import numpy as np
import pytest

from carbonclear.market.components.storage import Stores
from carbonclear.study.system import limits_from, system_from
from tests.accounts.systems import accounts_of, one_hour, round_numbered
from tests.extensions.random_studies import random_study


def test_a_meshed_network_worked_by_hand():
    # Equal lines in a triangle. Bus 0 puts in 90 − 30 and bus 1 puts in 60 − 30, so
    # (60 − 30) / 3 = 10 MW run from 0 to 1, 50 from 0 to 2 and 40 from 1 to 2.
    # Bus 1 mixes 10 MW at 1 t/MWh with 60 at 0.3: 28 / 70. Bus 2 gets (50 + 40 × 0.4) / 90.
    system, limits = one_hour(
        3,
        [(0, 1, 100, 0, 999), (2, 0, 100, 0, 999), (1, 2, 100, 0, 999)],
        [(0, 90, 10, 1.0), (1, 100, 20, 0.3)],
        [(0, 30, 30, 99, 0), (1, 30, 30, 99, 0), (2, 90, 90, 99, 0)],
    )
    outcome, accounts = accounts_of(system, limits)
    assert outcome.flow_mw[0] == pytest.approx([10, -50, 40])
    assert accounts.flow_traced_rate[0] == pytest.approx([1, 0.4, 66 / 90])
    assert accounts.average_rate[0] == pytest.approx([108 / 150] * 3)
    assert accounts.marginal_rate[0] == pytest.approx([0.3] * 3)
    assert accounts.shifted_marginal_rate[0] == pytest.approx([108 / 150] * 3)


def test_power_that_a_phase_shifter_drives_round_a_loop():
    # 30 MW run from 0 to 1 and 10 come back. With x at bus 0 and y at bus 1:
    # 30 x = 20 × 1 + 10 y and 40 y = 30 x, so x = 8/9 and y = 2/3.
    system, limits = one_hour(
        2,
        [(0, 1, 100, 0, 99), (0, 1, 100, 0.4, 99)],
        [(0, 50, 10, 1.0), (1, 10, 0, 0.0)],
        [(0, 0, 0, 99, 0), (1, 30, 30, 99, 0)],
    )
    outcome, accounts = accounts_of(system, limits)
    assert outcome.flow_mw[0] == pytest.approx([30, -10])
    assert accounts.flow_traced_rate[0] == pytest.approx([8 / 9, 2 / 3])


def test_a_loop_with_no_generation_and_no_demand_has_rates_of_zero():
    system, limits = one_hour(
        2, [(0, 1, 100, 0, 99), (0, 1, 100, 0.4, 99)], [(0, 50, 10, 1.0)], [(1, 0, 0, 99, 0)]
    )
    outcome, accounts = accounts_of(system, limits)
    assert outcome.flow_mw[0] == pytest.approx([20, -20])
    assert accounts.flow_traced_rate.tolist() == accounts.average_rate.tolist() == [[0]]
    assert accounts.marginal_rate[0] == pytest.approx([1])


def test_a_dc_link_carries_its_mix_and_an_island_keeps_its_own():
    system, limits = one_hour(
        3,
        [(0, 1, 0, 0, 10)],
        [(0, 50, 10, 1.0), (1, 50, 20, 0.5), (2, 50, 20, 0.2)],
        [(1, 40, 40, 99, 0), (2, 10, 10, 99, 0)],
    )
    _, accounts = accounts_of(system, limits)
    assert accounts.flow_traced_rate[0] == pytest.approx([(10 + 30 * 0.5) / 40, 0.2])
    assert accounts.marginal_rate[0] == pytest.approx([0.5, 0.2])
    # Marginal rates account for 22 of the 27 t, so 5 t are spread over 50 MWh.
    assert accounts.shifted_marginal_rate[0] == pytest.approx([0.6, 0.3])


@pytest.mark.parametrize("solver", ["ecos", "highs"])
def test_random_accounts_add_up_and_traced_rates_are_mixes(solver):
    feasible = 0
    for seed in range(20):
        system, limits = round_numbered(seed)
        outcome, accounts = accounts_of(system, limits, "carbon_aware", solver)
        if outcome.feasible[0]:
            feasible += 1
            emissions = outcome.dispatch_mw[0] @ system.generators.emission_factor
            for name in ("average_rate", "flow_traced_rate", "shifted_marginal_rate"):
                total = getattr(accounts, name)[0] @ outcome.demand_mw[0]
                assert total == pytest.approx(emissions, abs=1e-5), (seed, name)
            assert np.all(np.abs(accounts.flow_traced_rate - 0.5) <= 0.5 + 1e-6), seed
    assert feasible >= 10


def with_stores(system, buses):
    """Stores of 30 MW that lose half of what they take."""
    values = np.tile([[30], [30], [40], [0.5], [1], [0]], len(buses))
    stores = Stores.daily(np.array(buses), *values)
    return replace(system, extensions=(stores,))


@pytest.mark.parametrize("solver", ["ecos", "highs"])
@pytest.mark.parametrize("buses", [[1], [1, 1], [1, 3]])
def test_the_carbon_of_a_store_that_only_wastes_energy_is_shared_by_all(solver, buses):
    # Coal at bus 0 pays to run, so each store takes 20 MW and gives back 10, and no power returns
    # from its bus. The 10 t of each are shared over 40 MWh. Bus 2 lives on its own clean unit.
    system, limits = one_hour(
        4,
        [(0, 1, 100, 0, 99), (1, 3, 100, 0, 99), (0, 2, 0, 0, 0)],
        [(0, 100, -10, 1.0), (2, 10, 0, 0.0)],
        [(0, 30, 30, 99, 0), (2, 10, 10, 99, 0)],
    )
    outcome, accounts = accounts_of(with_stores(system, buses), limits, solver=solver)
    assert outcome.dispatch_mw[0] == pytest.approx([30 + 10 * len(buses), 10])
    shared = 0.25 * len(buses)
    assert accounts.flow_traced_rate[0] == pytest.approx([1 + shared, shared])


def test_a_store_that_wastes_energy_beside_a_consumer_passes_its_carbon_to_that_one():
    system, limits = one_hour(
        2, [(0, 1, 100, 0, 99)], [(0, 100, -10, 1.0)], [(0, 30, 30, 99, 0), (1, 5, 5, 99, 0)]
    )
    _, accounts = accounts_of(with_stores(system, [1]), limits)
    assert accounts.flow_traced_rate[0] == pytest.approx([1, (5 + 10) / 5])


@pytest.mark.parametrize("solver", ["ecos", "highs"])
def test_random_days_with_stores_and_negative_offers_add_up(solver):
    days = 0
    for seed in range(12):
        inputs = random_study(seed)
        system, limits = with_stores(system_from(inputs), [seed % 5, 4]), limits_from(inputs)
        steps = replace(system.generators.steps, cost=system.generators.steps.cost - 30)
        system = replace(system, generators=replace(system.generators, steps=steps))
        outcome, accounts = accounts_of(system, limits, "carbon_aware", solver)
        for day in (day for day in limits.days() if outcome.feasible[day].all()):
            days += 1
            emitted = (outcome.dispatch_mw[day] @ system.generators.emission_factor).sum()
            for name in ("average_rate", "flow_traced_rate", "shifted_marginal_rate"):
                total = (getattr(accounts, name)[day] * outcome.demand_mw[day]).sum()
                assert total == pytest.approx(emitted, abs=1e-3), (seed, name)
    assert days >= 10
