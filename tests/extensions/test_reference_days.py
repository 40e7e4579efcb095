"""Four days of RTS-GMLC against a separate formulation that states every consumer and angle."""

from pathlib import Path

import polars as pl
import pytest

from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market
from carbonclear.study.system import limits_from, system_from
from tests.sources.helpers import inputs_of

FOLDER = Path(__file__).parents[1] / "reference/days"
CASES = {
    "storage": {"storage__file": FOLDER / "storage.csv"},
    "shifting": {"demand__daily_energy": [1, 1]},
    "ramping": {"generators__ramping": True, "generators__ramp_scale": 0.25},
    "contracts": {"contracts__file": FOLDER / "contracts.csv"},
    "areas": {"delivery__regions": "area"},
    "buses": {"delivery__regions": "bus"},
}
CASES["days"] = CASES["storage"] | CASES["shifting"] | CASES["ramping"]
CASES["everything"] = CASES["days"] | CASES["contracts"] | CASES["areas"]


@pytest.mark.parametrize("solver", ["ecos", pytest.param("highs", marks=pytest.mark.long)])
@pytest.mark.parametrize("case", CASES)
def test_welfare_and_emissions_match(case, solver):
    reference = pl.read_csv(FOLDER / "days.csv", try_parse_dates=True).filter(case=case).sort("day")
    inputs = inputs_of("year", bids__file=FOLDER.parent / "bids.csv", **CASES[case])
    inputs = inputs.on_days(reference["day"].to_list())
    for market in ("standard", "carbon_aware"):
        outcome = Clearer(system_from(inputs), Market(market), solver).clear(limits_from(inputs))
        expected, totals = reference.filter(market=market), outcome.totals()
        welfare, tonnes = (
            t.reshape(4, 24).sum(1) for t in (totals.welfare_usd, totals.emissions_t)
        )
        assert welfare == pytest.approx(expected["welfare_usd"].to_numpy(), abs=1, rel=0)
        assert (expected["emissions_low_t"] - 1 <= pl.Series(tonnes)).all()
        assert (expected["emissions_high_t"] + 1 >= pl.Series(tonnes)).all()


def test_the_grids_own_battery_is_read():
    inputs = inputs_of("flexible-year")
    one_way = pytest.approx(0.85**0.5)
    assert inputs.storage[:, :8].rows() == [
        ("313_STORAGE_1", "313", 50, 50, 150, one_way, one_way, 0)
    ]
    assert dict(inputs.ramps["generator_id", "ramp_mw"].rows())["101_STEAM_3"] == 2 * 60
    assert "313_STORAGE_1" not in inputs.generators["generator_id"]
