"""On random mixes of all components, the product finds an optimum of the literal model."""

import io
from dataclasses import replace

import polars as pl
import pytest

from carbonclear.market.system import Market
from carbonclear.study.batch import Batch, Job, clear_batch
from tests.extensions.random_studies import (
    committed_study,
    detailed_study,
    fleet_study,
    random_study,
)
from tests.literal.clearing import Optimum, clear
from tests.seeds import seeds

SOLVERS = ["ecos", "highs", "clarabel"]
MARKETS = [Market("standard"), Market("carbon_aware"), Market("carbon_tax", 25)]
# The product settles ties with costs of 0.0001 $/MWh, for which it may give up a little welfare.
TOLERANCE_USD = 0.05


def product_tables(study, seed):
    """The `results` tables by name, once every SQL check has passed. Solvers take turns by seed."""
    job = Job("random", study, MARKETS)
    job = replace(job, effort=replace(job.effort, gap_usd_per_mwh=0.0))
    files = clear_batch(Batch([], [job], SOLVERS[seed % len(SOLVERS)])).files
    parts = {}
    for name, content in files.items():
        parts.setdefault(name.rpartition(".")[2], []).append(pl.read_parquet(io.BytesIO(content)))
    tables = {name: pl.concat(frames) for name, frames in parts.items()}
    assert tables["verdicts"].filter(pl.col("violations") > 0)["check_name"].to_list() == []
    return tables


def rows_of(table, market, study):
    return table.filter(market=market.name).join(study.series, "interval_start", "semi")


def assert_same_optimum(intervals, study, market, **options):
    """The same intervals are feasible, with the same welfare and the emissions of some optimum."""
    found = rows_of(intervals, market, study).sort("interval_start")
    options["carbon_tax"] = market.carbon_tax
    optimum = Optimum(study, market.name, **options)
    if optimum.welfare_usd is None:
        expected = clear(study, market.name, **options)["welfare_usd"]
        assert found["welfare_usd"].to_list() == pytest.approx(list(expected), abs=TOLERANCE_USD)
        return
    assert found["welfare_usd"].null_count() == 0
    assert found["welfare_usd"].sum() == pytest.approx(optimum.welfare_usd, abs=TOLERANCE_USD)
    tonnes = found["emissions_t"].sum()
    if tonnes != pytest.approx(optimum.totals["emissions_t"].sum(), abs=0.001):
        least, most = optimum.emissions_range(nudge_usd_per_t=0.01)
        assert least - 0.001 <= tonnes <= most + 0.001


def days_of(study):
    return [
        study.on_days([day]) for day in study.series["interval_start"].dt.date().unique().sort()
    ]


def assert_same_days(study, seed):
    intervals = product_tables(study, seed)["intervals"]
    for market in MARKETS:
        for day in days_of(study):
            assert_same_optimum(intervals, day, market)
    return intervals


@pytest.mark.parametrize("seed", seeds(3, 12))
def test_any_mix_of_extensions(seed):
    assert_same_days(random_study(seed), seed)


@pytest.mark.parametrize("seed", seeds(3, 20))
def test_with_the_details_of_real_grids(seed):
    assert_same_days(detailed_study(100 + seed), seed)


@pytest.mark.parametrize("seed", seeds(3, 6))
def test_distinct_factors_and_bids_with_stores_and_regions(seed):
    intervals = assert_same_days(fleet_study(seed, unit_count=12, bid_count=12), seed)
    assert intervals["welfare_usd"].null_count() == 0


@pytest.mark.parametrize("seed", seeds(1, 3))
def test_thousands_of_pairs_of_factors_and_bids(seed):
    intervals = assert_same_days(fleet_study(seed, unit_count=30, bid_count=40), seed)
    assert intervals["welfare_usd"].null_count() == 0


@pytest.mark.parametrize("seed", seeds(2, 6))
def test_a_committed_day_that_starts_as_it_likes(seed):
    assert_same_days(days_of(committed_study(seed))[-1], seed)


@pytest.mark.parametrize("seed", seeds(2, 6))
def test_a_committed_day_that_starts_from_the_day_before(seed):
    """Only the last day is compared: the others give up welfare for the day that they see ahead."""
    study = committed_study(100 + seed)
    tables, last_day = product_tables(study, seed), days_of(study)[-1]
    for market in MARKETS:
        opening = rows_of(tables["opening_states"], market, last_day)
        assert len(opening) == len(study.commitment)
        assert_same_optimum(tables["intervals"], last_day, market, opening=opening)


@pytest.mark.parametrize("total", ["welfare_usd", "emissions_t"])
def test_the_comparison_notices_a_wrong_total(total):
    study = fleet_study(0, unit_count=6, bid_count=6)
    right = clear(study, "carbon_aware").with_columns(market=pl.lit("carbon_aware"))
    assert_same_optimum(right, study, Market("carbon_aware"))
    with pytest.raises(AssertionError):
        assert_same_optimum(right.with_columns(pl.col(total) + 1), study, Market("carbon_aware"))
