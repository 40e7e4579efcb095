"""A table of reserve products, and the generators that each of its rows makes eligible."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

import polars as pl

from carbonclear.sources.source import Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column, name_key

_MINUTES = units.Quantity("minutes", {"min": 1, "h": 60})
# The last header of each column is that of RTS-GMLC's own reserves.csv.
LAYOUT = (
    Column("product_id", ("product", "product id", "name", "Reserve Product"), "id", required=True),
    Column("direction", ("direction",), "text", required=True),
    Column("minutes", ("minutes",), quantity=_MINUTES, stems=("time to deliver", "Timeframe")),
    Column("seconds", ("seconds", "Timeframe (sec)")),
    Column("requirement_mw", ("requirement_mw", "Requirement"), quantity=units.POWER),
    Column(
        "units", ("units", "eligible units", "generators", "Eligible Device SubCategories"), "id"
    ),
    Column("areas", ("areas", "area", "Eligible Regions"), "id"),
    Column("shortage_cost", ("shortage_cost",), quantity=units.PRICE),
)
MINUTES = pl.coalesce("minutes", pl.col("seconds") / 60)
DIRECTION = pl.col("direction").str.to_lowercase().str.replace(r"wards?$", "")


class Eligibility:
    """Looks up the names in a product's `units` and `areas`. An empty cell means all."""

    def __init__(self, source: Source) -> None:
        buses = source.buses.frame.select("bus_id", "area").unique("bus_id")
        generators = source.generators.frame.join(buses, "bus_id", "left")
        kinds = [c for c in ("generator_id", "fuel", "category") if c in generators.columns]
        self._all = set(generators["generator_id"].drop_nulls())
        self._members: dict[str, dict[str, set[str]]] = {
            "units": _members(generators, kinds, source.idle_units),
            "areas": _members(generators, ["area"], buses["area"].drop_nulls()),
        }
        if source.format == "matpower":  # its generators may be named by their row alone
            names = (*self._all, *source.idle_units)
            self._members["units"] |= {name[1:]: {name} for name in names}

    def generators(self, product: Mapping[str, str | None]) -> set[str]:
        eligible = self._all
        for column, members in self._members.items():
            if names := self._names(column, product[column]):
                eligible = eligible & {g for n in names for g in members.get(name_key(n), ())}
        return eligible

    def unknown(self, column: str, cell: str | None) -> str | None:
        """The names in the cell that the grid does not have."""
        members = self._members[column]
        return ", ".join(n for n in self._names(column, cell) if name_key(n) not in members) or None

    def _names(self, column: str, cell: str | None) -> list[str]:
        if not cell or name_key(cell) in self._members[column]:
            return [cell] if cell else []
        listed = re.sub(r"^\((.*)\)$", r"\1", cell)
        names = re.split(";" if ";" in listed else ",", listed)
        return [] if name_key(listed) == "all" else [n.strip() for n in names if n.strip()]


def _members(
    generators: pl.DataFrame, columns: Iterable[str], also_known: Iterable[str]
) -> dict[str, set[str]]:
    members: dict[str, set[str]] = defaultdict(set, {name_key(n): set() for n in also_known})
    for generator, *names in generators.select(pl.col("generator_id").alias("id"), *columns).rows():
        for name in filter(None, names):
            members[name_key(name)].add(generator)
    return dict(members)
