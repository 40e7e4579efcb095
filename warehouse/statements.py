"""One consumer's hourly statement, with a column for each fuel and notes on its meaning."""

import difflib
from contextlib import AbstractContextManager
from datetime import date

from carbonclear.currency import DEFAULT_CURRENCY
from carbonclear.errors import InputError
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.currencies import stored_currency
from carbonclear.warehouse.days import has_local_times
from carbonclear.warehouse.export import Answer, answering

_LEAST_SHOWN_T = 0.005
_OTHER_ACCOUNTS = ("average_t", "flow_traced_t", "marginal_t", "shifted_marginal_t")
_OF_CONTRACTS = (
    "contracted_mwh",
    "pool_mwh",
    "contracted_t",
    "pool_t",
    "strike_payment_usd",
    "release_credit_usd",
)
_WANTED = (
    "study = $study AND market = $market AND consumer_id = $consumer "
    "AND local_hour_start::DATE BETWEEN $first_day AND $last_day"
)


def consumer_statement(
    warehouse: Warehouse, study: str, market: str, consumer: str, first_day: date, last_day: date
) -> AbstractContextManager[Answer]:
    """Raises InputError if the study has no such market, consumer or hours."""
    _require(warehouse, study, "market", market, "SELECT market FROM inputs.markets")
    _require(warehouse, study, "consumer", consumer, "SELECT consumer_id FROM inputs.consumers")
    wanted = {
        "study": study,
        "market": market,
        "consumer": consumer,
        "first_day": first_day,
        "last_day": last_day,
    }
    hours = f"FROM analytics.consumer_statements WHERE {_WANTED}"
    (found,) = warehouse.rows(
        f"SELECT count(*) AS hours, count(average_t) AS with_accounts {hours}", **wanted
    )
    if not found["hours"]:
        raise InputError(
            f"The study '{study}' has no feasible hour on those days. "
            "'carbonclear studies' shows the days that it covers."
        )
    rows = warehouse.rows(
        "SELECT fuel FROM inputs.generators WHERE study = $study "
        "UNION SELECT 'Storage' FROM inputs.storage WHERE study = $study ORDER BY fuel",
        study=study,
    )
    fuels = {f"fuel_{index}": row["fuel"] for index, row in enumerate(rows)}
    by_fuel = ", ".join(
        f"coalesce(sum(energy_mwh) FILTER (fuel IS NOT DISTINCT FROM ${name}), 0) AS {name}"
        for name in fuels
    )
    titles = ", ".join(
        f"coalesce({name}, 0) AS {_column_name(fuel)}" for name, fuel in fuels.items()
    )
    left_out = ["study", *(() if found["with_accounts"] else _OTHER_ACCOUNTS)]
    left_out += [] if has_local_times(warehouse, study) else ["local_hour_start"]
    left_out += [] if _has_losses(warehouse, study) else ["losses_mwh", "losses_t"]
    if warehouse.rows("FROM inputs.contracts WHERE study = $study", study=study):
        hours = f"""
            FROM ({hours}) JOIN (
                SELECT hour_start, {", ".join(_OF_CONTRACTS)}
                FROM analytics.contract_statements WHERE {_WANTED}
            ) USING (hour_start)
            """
    query = f"""
        SELECT hours.* EXCLUDE ({", ".join(left_out)}), {titles}
        FROM ({hours}) AS hours
        LEFT JOIN (
            SELECT hour_start, {by_fuel}
            FROM analytics.consumer_sources WHERE {_WANTED} GROUP BY hour_start
        ) USING (hour_start)
        ORDER BY hour_start
        """
    return answering(warehouse, query, **wanted, **fuels)


def statement_notes(warehouse: Warehouse, study: str, market: str) -> list[str]:
    """What the assigned tonnes do and do not mean, with the study's own figures."""
    notes = [
        "assigned_t is the part of the system's emissions that the market assigns to this "
        "consumer. It is not what the consumer's demand caused.",
        "A fall in assigned tonnes need not be a saving, because they can move to other consumers.",
    ]
    if (currency := stored_currency(warehouse, study)) != DEFAULT_CURRENCY:
        notes.append(f"Money is in {currency}, also where a column's name says usd.")
    if _has_losses(warehouse, study):
        notes.append(
            "assigned_t includes losses_t, the tonnes of this consumer's share of the power lost "
            "in the network. The columns by fuel add up to energy_mwh and losses_mwh together."
        )
    for saving in warehouse.rows(
        "FROM analytics.real_savings WHERE study = $study AND market = $market",
        study=study,
        market=market,
    ):
        notes.append(
            "Over the whole study, against the standard market, the tonnes of consumers with a "
            f"carbon cost {_change(saving['claimed_t'])}, those of all others "
            f"{_change(-saving['moved_t'])}, and the system's emissions "
            f"{_change(saving['real_t'])}."
        )
        if abs(saving["left_in_stores_t"]) >= _LEAST_SHOWN_T:
            notes.append(
                "The tonnes that stay in stores, or are lost standing there, "
                f"{_change(-saving['left_in_stores_t'])}. They are assigned to nobody."
            )
        if (share := saving["real_share"]) is not None:
            notes.append(
                f"The real saving is {round(100 * share)}% of the fall in bidders' tonnes. "
                "That share is for all bidders together, and this consumer's own may differ."
                if saving["real_t"] >= _LEAST_SHOWN_T
                else "None of the fall in bidders' tonnes is a real saving."
            )
    return notes


def _has_losses(warehouse: Warehouse, study: str) -> bool:
    return bool(warehouse.rows("FROM results.losses WHERE study = $study LIMIT 1", study=study))


def _change(fall_t: float) -> str:
    if (size := abs(fall_t)) < _LEAST_SHOWN_T:
        return "do not change"
    direction, decimals = "fall" if fall_t > 0 else "rise", 2 if size < 100 else 0
    return f"{direction} by {size:,.{decimals}f} t"


def _require(warehouse: Warehouse, study: str, noun: str, name: str, names_query: str) -> None:
    rows = warehouse.rows(f"{names_query} WHERE study = $study", study=study)
    names = [value for row in rows for value in row.values()]
    if name not in names:
        nearest = "', '".join(difflib.get_close_matches(name, names, n=3, cutoff=0))
        raise InputError(f"The study '{study}' has no {noun} '{name}'. Nearest are '{nearest}'.")


def _column_name(fuel: str | None) -> str:
    return '"' + f"from_{fuel or 'unknown'}_mwh".replace('"', '""') + '"'
