"""How to turn each extension off. A plugin's switch is found, and needs no entry here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from carbonclear.discovery import Plugin, plugins
from carbonclear.inputs import Inputs


@dataclass(frozen=True)
class Switch:
    """An extension is on if its table has rows, and is turned off by emptying that table.

    Attributes:
        rule: What the market is like without it, for the report.
        adjust: What else must change in the inputs, before the table is emptied.
    """

    extension: str
    table: str
    rule: str
    adjust: Callable[[Inputs], Inputs] = lambda inputs: inputs

    def is_on(self, inputs: Inputs) -> bool:
        return self.table in inputs.extensions()

    def turn_off(self, inputs: Inputs) -> Inputs:
        return self.adjust(inputs).with_tables(**{self.table: inputs.table(self.table).clear()})


def _band_in_every_interval(inputs: Inputs) -> Inputs:
    """Dropping the band alone would let consumers use less, where they could only move demand."""
    both = inputs.consumers.join(
        inputs.daily_energy, "consumer_id", "left", suffix="_band", maintain_order="left"
    )
    narrowed = both.with_columns(
        pl.col(f"{name}_band")
        .clip(f"min_{kind}", f"max_{kind}")
        .fill_null(pl.col(name))
        .alias(name)
        for kind in ("mw", "share")
        for name in (f"min_{kind}", f"max_{kind}")
    )
    return replace(inputs, consumers=narrowed.select(inputs.consumers.columns))


def _all_contracts_deliverable(inputs: Inputs) -> Inputs:
    return replace(inputs, contracts=inputs.contracts.with_columns(is_deliverable=True))


def _emptied(tables: tuple[str, ...], inputs: Inputs) -> Inputs:
    return inputs.with_tables(**{name: inputs.table(name).clear() for name in tables})


def _switch_of(plugin: Plugin) -> Switch:
    without_it = plugin.layer("settings").Settings.without_it
    rule = f"Without {plugin.name.replace('_', ' ')}, {without_it}."
    return Switch(plugin.name, plugin.tables[0], rule, partial(_emptied, plugin.tables[1:]))


SWITCHES = (
    Switch("storage", "storage", "Without storage, every store is removed, with any inflow."),
    Switch(
        "shifting",
        "daily_energy",
        "Without shifting, every interval keeps to the daily band by itself.",
        _band_in_every_interval,
    ),
    Switch("ramping", "ramps", "Without ramping, output can change at any rate."),
    Switch("contracts", "contracts", "Without contracts, all power goes through the pool."),
    Switch(
        "regions",
        "regions",
        "Without regions, the grid is one region, in which every contract is deliverable.",
        _all_contracts_deliverable,
    ),
    Switch(
        "commitment",
        "commitment",
        "Without commitment, units run at any output, with no cost for starting or being on.",
    ),
    Switch("emission cap", "emission_cap", "Without the emission cap, emissions have no limit."),
    Switch(
        "carbon price",
        "carbon_price",
        "Without the carbon price, generators pay nothing for their emissions in either market.",
    ),
    Switch("losses", "line_losses", "Without losses, lines deliver all that they are sent."),
    Switch(
        "AC flow",
        "ac_buses",
        "Without AC flow, the network is that of DC power flow, with no losses.",
        partial(_emptied, ("ac_branches",)),
    ),
    *map(_switch_of, plugins()),
)
