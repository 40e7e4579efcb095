"""The emission cap: how near each market comes to it, and at what price."""

from carbonclear.reporting.page import Note, Part, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, market_order, number
from carbonclear.warehouse.windows import emission_cap_warning

# Rolling windows are steered towards the cap, and end near it rather than on it.
_NEAR_THE_CAP = 0.005


def emission_cap_section(study: StoredStudy) -> Section | None:
    rows = study.rows("FROM analytics.emission_cap_summary WHERE study = $study")
    if not rows:
        return None
    rows.sort(key=lambda row: market_order(row["market"]))
    warnings = emission_cap_warning(study.warehouse, study.name)
    parts: list[Part] = [Note(f"Warning: {found.describe()}", "warning") for found in warnings]
    at_the_cap = {
        row["market"]
        for row in rows
        if abs(row["emissions_t"] - row["cap_t"]) <= _NEAR_THE_CAP * row["cap_t"]
    }
    if at_the_cap >= {"standard", "carbon_aware"}:
        parts.append(
            Note(
                f"The standard and the carbon-aware market both emit within {_NEAR_THE_CAP:.1%} of "
                "the cap. The cap sets the emissions, so the bids save nothing. They can change "
                "its price, and who is assigned the tonnes."
            )
        )
    lines = {
        "emissions_t": ("Emitted, t", 1),
        "mean_cap_price_usd_per_t": ("Mean price, $/t", 2),
        "lowest_cap_price_usd_per_t": ("Lowest price, $/t", 2),
        "highest_cap_price_usd_per_t": ("Highest price, $/t", 2),
    }
    table = Table(
        ["", *(market_name(row["market"]) for row in rows)],
        [
            [title, *(number(row[column], decimals) for row in rows)]
            for column, (title, decimals) in lines.items()
        ],
        f"The cap is {number(rows[0]['cap_t'], 1)} t over the cleared days. Its price is what one "
        "more tonne under it is worth to a window. It is part of the power price, and nobody "
        "pays it separately.",
    )
    return Section("Emission cap", [*parts, table])
