"""What a component of the market declares, and how components are found."""

from __future__ import annotations

import pkgutil
from abc import ABC, abstractmethod
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import polars as pl

from carbonclear.market import components
from carbonclear.market.arrays import Floats, Ints, no_floats, no_ints

if TYPE_CHECKING:
    from carbonclear.inputs import Inputs
    from carbonclear.market.aims import Course
    from carbonclear.market.formulation import Formulation
    from carbonclear.market.ledger import Ledger
    from carbonclear.market.outcome import Outcome
    from carbonclear.market.rows import Rows
    from carbonclear.market.solving.ties import Prices
    from carbonclear.market.statement import Statement
    from carbonclear.market.system import Limits

Bounds = dict[str, tuple[Floats, Floats]]
Tables = dict[str, pl.DataFrame]


class Component(ABC):
    """A frozen dataclass of arrays, in a file of `components/`. Only it names its variables.

    Attributes:
        table: Its table in the schema `inputs`. The component is on if that has rows.
        links_intervals: Whether a constraint spans intervals, so that a day must clear as one.
        limits_claims: Whether it only decides who is assigned what. Without carbon bids it then
            changes no dispatch, and `follow_flows` may take the place of its constraints.
        loses_power: Whether it makes AC branches lose power.
        limit: What an infeasible day is blamed on, if this component can make it so.
        state_tables: If it carries a state from one window to the next, the tables in `results`
            that show how a day opened and how it closed.
        outlasts_infeasible_days: Whether that state passes such a day by, or is lost with it.
    """

    table: ClassVar[str]
    links_intervals: ClassVar[bool] = False
    limits_claims: ClassVar[bool] = False
    loses_power: ClassVar[bool] = False
    limit: ClassVar[str] = ""
    state_tables: ClassVar[tuple[str, str] | None] = None
    outlasts_infeasible_days: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def from_inputs(cls, inputs: Inputs) -> Self | None:
        """None if nothing in its table has an effect."""

    @abstractmethod
    def state(self, model: Statement) -> None:
        """Declare its variables and constraints, what it injects or pools, and what it costs."""

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        """The bounds that change with the interval, by variable. One row an interval."""
        return {}

    def extra_costs(self, form: Formulation, limits: Limits) -> dict[str, Floats]:
        """Likewise what is added to a variable's cost, in $/MWh."""
        return {}

    def paid_per_tonne(self, limits: Limits) -> Floats:
        """The $/t that its `extra_costs` charge generators in each interval, for the totals."""
        return np.zeros(len(limits))

    def coefficients(self, form: Formulation, limits: Limits) -> dict[str, np.ndarray]:
        """Numbers by interval that multiply a variable. `state` finds them in `form.coefficients`.

        The model is compiled again whenever they change, so a bound is better where it will do.
        """
        return {}

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        """Its rows in the schema `results`, by table."""
        return {}

    def named_generators(self) -> Ints:
        """Those whose own output it constrains, which must not be merged with identical ones."""
        return no_ints()

    def named_consumers(self) -> Ints:
        return no_ints()

    def state_in(self, inputs: Inputs, rows: pl.DataFrame, *, is_opening: bool) -> Any:
        """Its state as something array-like, from one interval's rows of one of `state_tables`."""
        raise NotImplementedError

    # The rest is for a component that carries carbon from one pool to another.

    def supplied_factors(self) -> Floats:
        """If it supplies power of its own."""
        return no_floats()

    def region_of_bus(self) -> Ints:
        """If it splits the pools by region."""
        return no_ints()

    def round_trip_efficiencies(self) -> Floats:
        """If it gives power back later, which makes supply classes of its own."""
        return no_floats()

    def break_ties(self, form: Formulation, prices: Prices) -> None:  # noqa: B027
        """Choose among its optimal duals."""

    def record(self, outcome: Outcome) -> Outcome:
        """The outcome with the power that this component moved, most of it in the ledger."""
        return outcome

    def follow_flows(self, outcome: Outcome) -> Ledger | None:
        """Its ledger in a market without bids that cleared without it. None if it has none."""
        return None


class Steered(Component):
    """A component whose state must last the study, so that a guide steers its windows.

    Attributes:
        is_surplus_a_miss: Whether the study may not end with more than it should either.
    """

    outlasts_infeasible_days = True
    is_surplus_a_miss: ClassVar[bool]

    @abstractmethod
    def course(self, outcome: Outcome) -> Course | None:
        """What a guide's outcome says of it. None if it has nothing to steer."""

    @abstractmethod
    def ends_with(self, first_state: Any, hours: float) -> Floats:
        """What a study of so many hours must leave. NaN where the standard market decides that."""


@cache
def component_types() -> list[type[Component]]:
    """Those in `components/`, in the order of their files' names."""
    names = [f"{components.__name__}.{m.name}" for m in pkgutil.iter_modules(components.__path__)]
    return [
        found
        for name in sorted(names)
        for found in vars(import_module(name)).values()
        if isinstance(found, type) and issubclass(found, Component) and found.__module__ == name
    ]


def floats(column: pl.Series) -> Floats:
    """A column as an array, with zero for null."""
    return np.array(column.fill_null(0.0).to_numpy(), dtype=np.float64)


def positions(ids: pl.Series, among: pl.Series) -> Ints:
    """The number of each id: its row in the table that lists them."""
    position = {name: index for index, name in enumerate(among)}
    return np.array([position[name] for name in ids], dtype=np.int64)


def follow(series: pl.DataFrame, series_ids: list[str | None], without: Floats | float) -> Floats:
    """A column for each id, with `without` in place of a missing one."""
    values = np.zeros((len(series), len(series_ids))) + without
    for column, series_id in enumerate(series_ids):
        if series_id is not None:
            values[:, column] = series.get_column(series_id).to_numpy()
    return values
