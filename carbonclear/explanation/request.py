"""What an explanation is asked to do."""

from datetime import date
from pathlib import Path
from typing import Self

from pydantic import model_validator

from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE
from carbonclear.solver_names import DEFAULT_SOLVER
from carbonclear.sources.scenario import Scenario
from carbonclear.study.request import RunRequest
from carbonclear.sweep.request import evenly_spread
from carbonclear.warehouse.draft import open_up_to_date
from carbonclear.warehouse.explanations import solver_of
from carbonclear.warehouse.studies import choose_study, read_study
from carbonclear.warehouse.sweeps import read_sweep

# In a year these lie about ten days apart, so they fall on every day of the week.
DEFAULT_DAYS = 36
# The estimate fits a line through the sampled days, and two would leave no error to measure.
_FEWEST_DAYS = 3


class ExplanationRequest(RunRequest):
    """A stored study to explain. `scenario` holds its stored settings, and no file of it is read.

    Attributes:
        sample_days: How many of the study's days to clear again. None clears them all.
    """

    sample_days: int | None = DEFAULT_DAYS

    def days_among(self, days: list[date]) -> list[date]:
        return evenly_spread(days, self.sample_days)

    @model_validator(mode="after")
    def _has_a_sample(self) -> Self:
        if self.first_day or self.last_day:
            raise InputError(
                "An explanation is of a whole study. Leave out the first and last day."
            )
        if self.sample_days is not None and self.sample_days < _FEWEST_DAYS:
            raise InputError(
                f"--days is {self.sample_days}, which is too few to tell the sampling error. "
                f"Give {_FEWEST_DAYS} or more, or --all-days."
            )
        return self


def explanation_request_for(
    study: str | None = None,
    *,
    warehouse: str | Path = DEFAULT_WAREHOUSE,
    solver: str | None = None,
    **options: object,
) -> ExplanationRequest:
    """The request for a study, by default the last run. `options` are fields of the request.

    The default solver is the study's own, because another may break ties in another way.
    A study with windows is cleared on all its days, because each starts where the last one ended.
    """
    with open_up_to_date(Path(warehouse).expanduser()) as opened:
        if study is not None and read_sweep(opened, study):
            raise InputError(
                f"'{study}' is a sweep, and only a study can be explained. "
                "A sweep stores its members as studies if it is made with --detail."
            )
        study = choose_study(opened, study)
        record = read_study(opened, study)
        assert record is not None  # choose_study found it
        if "windows" in record.tables:
            options["sample_days"] = None
        if solver is None:
            own = solver_of(opened, study)
            solver = DEFAULT_SOLVER if own == "ecos" else own  # it may come from another machine
    stored = {"scenario": Scenario.model_validate(record.settings), "study": study}
    return ExplanationRequest.model_validate(
        {**stored, "warehouse": warehouse, "solver": solver, **options}
    )
