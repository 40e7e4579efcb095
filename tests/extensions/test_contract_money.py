"""What the parties to a contract pay and earn, and how their matching is scored."""

import io
from dataclasses import replace

import duckdb
import numpy as np
import polars as pl
import pytest

from carbonclear.market import Consumer, Contract, Generator, clear_interval
from carbonclear.market.system import Market
from carbonclear.study.batch import Batch, Job, clear_batch
from tests.extensions.random_studies import random_study

# Two buses of 80 MW each. G1 is 80 MW of wind at no cost, and G2 is coal at 25 $/MWh and 0.8 t/MWh.
GRID = """function mpc = pair
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 80 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 80 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 80 0; 2 0 0 0 0 1 100 1 160 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 0 0; 2 0 0 2 25 0];
"""


@pytest.fixture
def cleared(run, tmp_path):
    def with_files(bids, contracts, solver="ecos"):
        files = {
            "pair.m": GRID,
            "factors.csv": "generator,emission_factor\nG1,0\nG2,0.8\n",
            "bids.csv": "consumer,bus,utility,carbon_cost,flexibility_min,flexibility_max\n" + bids,
            "contracts.csv": "consumer,generator,share,strike_price\n" + contracts,
            "pair.toml": 'grid.source = "pair.m"\ngrid.emission_factors_file = "factors.csv"\n'
            'bids.file = "bids.csv"\ncontracts.file = "contracts.csv"\n',
        }
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        run(tmp_path / "pair.toml", tmp_path / "w.duckdb", solver=solver)
        return tmp_path / "w.duckdb"

    return with_files


COAL_FOR_A_BIDDER = ("Mill,1,300,40,1,1\nTown,2,300,0,1,1\n", "Mill,G2,0.5,20\n")
PAYMENTS = (
    "SELECT participant_id, payment_usd FROM analytics.settlement WHERE market = 'carbon_aware'"
)


@pytest.mark.parametrize("solver", ["ecos", "highs"])
def test_the_seller_earns_the_strike_on_its_share_and_the_pool_on_the_rest(cleared, query, solver):
    # Coal makes 80 MW, and the mill must take half, which costs it 40 × 0.8 = 32 $/MWh in carbon.
    # Wind is left over for the town, so pool power has one price p. Coal is marginal:
    # p / 2 + (p − 32) / 2 = 25, so p = 41.
    paid = dict(query(cleared(*COAL_FOR_A_BIDDER, solver), PAYMENTS))
    assert paid["G2"] == pytest.approx(40 * 20 + 40 * 41, abs=0.01)
    assert paid["Mill"] == pytest.approx(40 * 20 + 40 * 32 + 40 * 41, abs=0.01)


def test_the_check_catches_a_strike_netted_against_the_sellers_blended_price(cleared, query):
    warehouse = cleared(*COAL_FOR_A_BIDDER)
    ((view,),) = query(
        warehouse, "SELECT sql FROM duckdb_views() WHERE view_name = 'contract_results'"
    )
    wrong = view.replace("strike_price - contracted_power_price", "strike_price - seller_price")
    with duckdb.connect(warehouse) as connection:
        connection.execute(wrong.replace("CREATE", "CREATE OR REPLACE", 1))
    found = query(warehouse, "SELECT subject, error FROM checks.contract_money ORDER BY subject")
    # The blended price is 25 and that of contracted power 9, on 40 MW.
    off = pytest.approx(40 * (25 - 9), abs=0.01)
    assert found == [("consumer Mill", off), ("generator G2", off)]


def test_released_power_counts_for_whoever_gets_it(cleared, query):
    # The town could use nothing, so it may release all its wind, which the mill pays more for.
    warehouse = cleared("Mill,2,300,40,1,1\nTown,1,300,0,0,1\n", "Town,G1,1,20\n")
    scores = query(
        warehouse,
        "SELECT consumer_id, hourly_matching, volume_matching, carbon_free_share, "
        "hourly_matching_before_release, volume_matching_before_release "
        "FROM analytics.yearly_scores WHERE market = 'carbon_aware' ORDER BY consumer_id",
    )
    assert [row[0] for row in scores] == ["Mill", "Town"]
    assert scores[0][1:] == pytest.approx((0, 0, 1, 0, 0), abs=1e-6)
    assert scores[1][1:] == pytest.approx((0, 0, 0, 1, 1), abs=1e-6)


@pytest.mark.parametrize("solver", ["ecos", "highs", "clarabel"])
def test_a_buyer_that_its_contract_covers_pays_what_its_neighbour_pays(solver):
    # It keeps 40 MW of wind and releases all that it may, so any price up to gas's 30 is optimal.
    hour = clear_interval(
        [Generator("wind", 60, 0, 0), Generator("gas", 200, 30, 0.5)],
        [
            Consumer("buyer", 40, 300, carbon_cost=20, min_mw=40),
            Consumer("town", 100, 300, min_mw=100),
        ],
        contracts=[Contract("buyer", "wind", 1)],
        solver=solver,
    )
    assert hour.consumer_price == pytest.approx({"buyer": 30, "town": 30}, abs=1e-3)
    assert hour.generator_price["wind"] == pytest.approx(30, abs=1e-3)


def with_contracts(seed):
    """One hour in which no costs tie, and two buyers with steady demand are often covered."""
    rng, study = np.random.default_rng(seed), random_study(seed)
    sellers, buyers = ["G0", "G1", "G1", "G2"], ["C0", "C0", "C1", "C1"]
    contracts = {
        "consumer_id": buyers,
        "generator_id": sellers,
        "share": rng.uniform(0.2, 0.5, 4),
        "strike_price": [30.0, None, 25.0, None],
        "is_deliverable": True,
    }
    steady = pl.when(pl.col("consumer_id").is_in(buyers)).then(0.5)
    steps, mainland = study.offer_steps, pl.col("bus_id").replace("5", "2")
    return replace(
        study,
        **{
            name: table.clear() for name, table in study.extensions().items() if name != "contracts"
        },
        # The jobs of a batch share their days.
        series=study.series[seed % 5].with_columns(study.series["interval_start"][:1]),
        generators=study.generators.with_columns(mainland),
        offer_steps=steps.with_columns(cost_usd_per_mwh=np.sort(rng.uniform(0, 50, len(steps)))),
        consumers=study.consumers.with_columns(
            mainland, min_share=steady.otherwise(0.0), max_share=steady.otherwise(1.5)
        ),
        contracts=pl.DataFrame(contracts),
    )


def test_each_partys_money_is_the_same_with_both_solvers():
    studies, markets = [with_contracts(seed) for seed in range(24)], [Market("carbon_aware")]
    jobs = [Job(f"s{seed}", study, markets) for seed, study in enumerate(studies)]
    files = [clear_batch(Batch([], jobs, s, keeps_totals=True)).files for s in ("ecos", "highs")]

    def both(name):
        return [pl.read_parquet(io.BytesIO(by_solver[f"000000.{name}"])) for by_solver in files]

    def agree(frames, column):
        return np.allclose(*(frame[column] for frame in frames), rtol=0, atol=0.02)

    compared = covered = 0
    for job in jobs:
        (units, buses) = both(f"{job.name}.generators"), both(f"{job.name}.buses")
        buses = [frame.filter(pl.col("bus_id") != "5") for frame in buses]
        if len(units[0]) and agree(units, "dispatch_mw") and agree(buses, "nodal_price"):
            paid = [f.filter(study=job.name).sort("participant_id") for f in both("payments")]
            assert agree(paid, "payment_usd"), job.name
            compared += 1
            covered += both(f"{job.name}.contracts")[0]["released_mw"].max() > 0.01
    assert compared >= 18 and covered >= 8
