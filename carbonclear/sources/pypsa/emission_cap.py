"""A network's global constraints, of which the cap on CO2 is read."""

from carbonclear.sources.pypsa.network import Network, Row

# These limit what may be built, and nothing is built here.
_OF_INVESTMENT = "_expansion_"


def emission_cap(network: Network) -> float | None:
    """The tightest cap, in tonnes an hour."""
    constraints, caps = network["global_constraints"], []
    for row in constraints.rows():
        period = row["investment_period"]
        is_for_another_period = period in network.pypsa.periods[1:]
        if _OF_INVESTMENT in row["type"] or is_for_another_period:
            continue
        if _is_cap(network, row):
            caps.append(row["constant"] / _capped_hours(network, period))
        else:
            words = "{name}: {type} of {carrier_attribute} {sense} {constant:,g}".format(**row)
            advice = "Set emission_cap under [markets] to limit CO2."
            expectation = "no global constraints but a cap on the carriers' co2_emissions"
            network.say(
                expectation,
                advice,
                [words],
                constraints.file,
                outcome="# global constraint is left out",
            )
    if caps and network["loads"].static["bus"].isin(network.other_buses).any():
        advice = "Set emission_cap under [markets] to electricity's part of it."
        cap = f"{min(caps):,g} t an hour are shared with the demand for other carriers"
        network.say(
            "a CO2 cap on electricity alone",
            advice,
            [cap],
            constraints.file,
            outcome="electricity alone may use the whole CO2 cap",
        )
    return min(caps, default=None)


def _is_cap(network: Network, row: Row) -> bool:
    kind = row["type"], row["carrier_attribute"], row["sense"]
    return bool(
        kind == ("primary_energy", "co2_emissions", "<=")
        and 0 <= row["constant"] < float("inf")
        and network.pypsa.carriers["co2_emissions"].any()
    )


def _capped_hours(network: Network, period: float) -> float:
    """A cap without a period of its own is shared by all periods, hour for hour."""
    hours = network.pypsa.snapshot_weightings["generators"]
    if network.period is None:
        return float(hours.sum())
    hours = hours.groupby(level=0).sum() * network.pypsa.investment_period_weightings["years"]
    return float(hours[network.period] if period == network.period else hours.sum())
