"""The sentence under a run's table, against values worked by hand."""

from carbonclear.reporting.effects import describe_effects


def year(market, hours, emissions, cost, generation, changed=0):
    return {
        "market": market,
        "intervals": hours,
        "hours": hours,
        "changed_intervals": changed,
        "emissions_t_per_h": emissions,
        "generation_cost_usd_per_h": cost,
        "generation_mwh_per_h": generation,
    }


def test_years_count_by_their_hours():
    # 10 + 3 × 30 = 100 t become 10 + 3 × 20 = 70 t, and a cost of -40 becomes one of -10.
    standard = [year("standard", 1, 10, -10, 5000), year("standard", 3, 30, -10, 5000)]
    aware = [year("carbon_aware", 1, 10, -10, 5000), year("carbon_aware", 3, 20, 0, 4999, 2)]
    infeasible = year("carbon_aware", 0, None, None, None)
    assert describe_effects([*standard, *aware, infeasible]) == (
        "With the carbon bids, emissions fall by 30.0%, generation cost rises by 75.0% and "
        "generation falls by less than 0.1% (2 of 4 intervals changed)."
    )


def test_bids_that_change_nothing_beside_a_tax_that_does():
    rows = [year("standard", 24, 8, 0, 9), year("carbon_aware", 24, 8, 0, 9)]
    assert describe_effects([*rows, year("carbon_tax", 24, 4, 90, 9, 24)]) == (
        "With the carbon bids, emissions, generation cost and generation are the same as in the "
        "standard market in all 24 intervals. With the carbon tax, emissions fall by 50.0%, "
        "generation cost rises from zero and generation stays the same "
        "(24 of 24 intervals changed)."
    )


def test_there_is_no_sentence_without_results():
    assert describe_effects([year("carbon_aware", 0, None, None, None)]) == ""
