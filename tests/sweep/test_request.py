import random

import pytest

from carbonclear.errors import InputError
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sweep.members import list_members
from carbonclear.sweep.request import parse_vary, sweep_request_for, value_text
from tests.grids import write_small_grid


def members_of(scenario, *vary, draws=None):
    request = sweep_request_for(scenario, draws=draws, vary=parse_vary(vary))
    source = read_source(request.scenario)
    return list_members(request, source, build_inputs(source, request.scenario))


def test_values_survive_being_written_and_read():
    rng = random.Random(0)
    for _ in range(100):
        numbers = [rng.choice([rng.randrange(200), 10 ** rng.uniform(-9, 9)]) for _ in range(3)]
        values = [numbers[0], (numbers[1], numbers[2])]
        text = " , ".join(map(value_text, values))
        assert parse_vary([f" Demand.Scale ={text}"]) == {"demand.scale": values}


@pytest.mark.parametrize(
    ("vary", "draws", "message"),
    [
        ([], None, "nothing to sweep"),
        ([], 0, "Give 1 or more"),
        (["demand.scale=1,2"], 15_000, "30,000 members"),
        (["demand.scale"], None, "cannot be read"),
        (["demand.scale=1,,2"], None, "cannot be read"),
        (["demand.scale=1,high"], None, "cannot be read"),
        (["demand.flexibility=[1,2,3]"], None, "cannot be read"),
        (["demand.flexibility=0.8,1.2"], None, "expected two numbers"),
        (["demand.scale=1,nan"], None, "demand.scale = nan"),
        (["demand.scale=1,1.0"], None, "each only once"),
        (["demand.scale=1", "demand.scale=2"], None, "given twice"),
        (["bids.carbon_agnostic_share=2"], None, "less than or equal to 1"),
        (["carbon_tax=10"], None, "Did you mean 'markets.carbon_tax'"),
        (["bids.seed=1,2"], None, "Use --draws"),
        (["grid.hvdc=true,false"], None, "reads and validates its data once"),
        (["grid.minimum_output=enforced"], None, "reads and validates its data once"),
        (["emission_factors.Cole=1,2"], None, "has no effect"),
    ],
)
def test_a_wrong_request_is_named(drawn, vary, draws, message):
    with pytest.raises(InputError, match=message):
        members_of(drawn, *vary, draws=draws)


def test_a_bids_file_limits_what_can_be_swept(tmp_path):
    scenario = write_small_grid(tmp_path)
    with pytest.raises(InputError, match="--draws has no effect"):
        members_of(scenario, draws=3)
    with pytest.raises(InputError, match="carbon_agnostic_share has no effect"):
        members_of(scenario, "bids.carbon_agnostic_share=0,1")
    (tmp_path / "bids.csv").write_text(
        "bus,utility,carbon_cost,flexibility_min\n2,70,0,\n3,65,45,1.1\n4,45,30,\n"
    )
    with pytest.raises(InputError, match="consumer '3' has a minimum above its maximum"):
        members_of(scenario, "demand.flexibility=[1,1.2],[1,1]")


@pytest.mark.parametrize(
    ("vary", "distinct"),
    [
        ("bids.carbon_cost_scale=1,2,3", {"standard": 2, "carbon_aware": 6}),
        ("bids.carbon_agnostic_share=0,1", {"standard": 2, "carbon_aware": 4}),
        ("markets.carbon_tax=10,20", {"standard": 2, "carbon_aware": 2, "carbon_tax": 4}),
        ("bids.utility=[50,50],[20,80]", {"standard": 3, "carbon_aware": 4}),
        ("demand.flexibility=[1,1],[0.5,1]", {"standard": 4, "carbon_aware": 4}),
        ("grid.cost_scale=1,2", {"standard": 4, "carbon_aware": 4}),
        ("emission_factors.Coal=0.9,1.1", {"standard": 4, "carbon_aware": 4}),
    ],
)
def test_two_draws_share_only_markets_with_equal_inputs(drawn, vary, distinct):
    clearings = {pair for m in members_of(drawn, vary, draws=2) for pair in m.clearings.items()}
    markets = [market.name for market, _ in clearings]
    assert {name: markets.count(name) for name in markets} == distinct
