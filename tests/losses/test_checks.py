"""Each rule of losses and of AC flow fails on corrupted rows, as do the checks that they enter."""

import pytest

from carbonclear.market.system import Market
from tests.extensions.random_studies import detailed_study
from tests.losses.studies import with_ac, with_losses
from tests.windows.stored import broken_rules, empty_warehouse, store, undone

pytestmark = pytest.mark.long
LOST, PARTS, GAPS = "results.branch_losses", "results.price_parts", "results.relaxations"
BUSES, LINES = "results.ac_buses", "results.ac_branches"
OF_LOSSES = [
    ("line_losses", "losses between", f"{LOST} SET losses_mw = losses_mw / 2"),
    ("line_losses", "losses between", f"{LOST} SET losses_mw = 1000"),
    ("line_losses", "no gain", f"{LOST} SET losses_mw = losses_mw + 0.1"),
    ("line_losses", "no gain", f"{LOST} SET marginal_loss_price = 0"),
    ("line_losses", "stored invented", f"{GAPS} SET invented_mw = invented_mw + 1"),
    ("price_parts", "one energy price", "results.buses SET nodal_price = 0 WHERE bus_id = '2'"),
    ("price_parts", "congestion part", "results.branches SET shadow_price = 1"),
    ("price_parts", "loss part", f"{PARTS} SET loss_price = 0"),
    ("price_parts", "mean consumer", f"{PARTS} SET loss_price = loss_price + 1"),
    ("feasibility", "nodal balance", f"{LOST} SET losses_mw = 0"),
    ("losses", "sum of the branches", f"{LOST} SET losses_mw = 0"),
    ("budget_balance", "money paid in", f"{LOST} SET marginal_loss_price = 0"),
    ("transmission_optimality", "congestion rent", f"{LOST} SET marginal_loss_price = 0"),
    ("completeness", "as many rows", f"{PARTS} SET interval_start = '2000-01-01'"),
]
OF_AC = [
    ("ac_flow", "as the voltages give", f"{LINES} SET sine_pu = sine_pu + 0.001"),
    ("ac_flow", "its rating at both", "inputs.branches SET max_flow_mw = 1"),
    ("ac_flow", "only at its rating", "results.branches SET shadow_price = 1"),
    ("ac_flow", "within its cone", f"{LINES} SET cosine_pu = cosine_pu + 0.001"),
    ("ac_flow", "angle limits", "inputs.ac_branches SET max_angle_rad = -0.1"),
    ("ac_flow", "voltage within", "inputs.ac_buses SET min_voltage_pu = 1.049"),
    ("ac_flow", "reactive power within", f"{BUSES} SET generated_mvar = 7"),
    ("ac_flow", "a reactive price only", f"{BUSES} SET reactive_price = 1"),
    ("ac_flow", "reactive balance", "inputs.ac_buses SET mvar_per_mw = 0"),
    ("ac_flow", "parallel branches", f"{LINES} SET sine_pu = -sine_pu WHERE branch_id = 'twin'"),
    ("ac_flow", "stored invented", f"{GAPS} SET invented_mw = invented_mw + 1"),
    ("ac_flow", "stored cone gap", f"{GAPS} SET cone_gap = 0.5"),
    ("feasibility", "nodal balance", "inputs.ac_buses SET shunt_mw = 5"),
    ("best_response", "no gain", f"{BUSES} SET reactive_price = 500"),
    ("completeness", "as many rows", f"{LINES} SET interval_start = '2000-01-01'"),
]


@pytest.mark.parametrize(("add", "corruptions"), [(with_losses, OF_LOSSES), (with_ac, OF_AC)])
def test_each_corruption_is_found(add, corruptions):
    with empty_warehouse() as warehouse:
        store(warehouse, add(detailed_study(6), 6), [Market("carbon_aware")], "ecos")
        assert broken_rules(warehouse, {check for check, _, _ in corruptions}) == {}
        for check, words, change in corruptions:
            with undone(warehouse):
                warehouse.execute(f"UPDATE {change}")
                assert any(words in rule for rule in broken_rules(warehouse, [check])), change
