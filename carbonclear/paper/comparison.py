"""One published figure beside ours, and the rule that gives its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from carbonclear.market.interval import Range
from carbonclear.paper.published import Printed
from carbonclear.reporting.words import number

# The paper's whole numbers are exact, not rounded, so they are held to this many decimals.
_DECIMALS_OF_WHOLE_NUMBERS = 2


class Verdict(StrEnum):
    EQUAL = "equal"
    OPTIMAL = "within the optimal range"
    SPREAD = "within the spread over bid draws"
    DIFFERENT = "different"
    NOT_COMPARED = "not compared"


@dataclass(frozen=True)
class Comparison:
    """A row of the reproduction's table. `reach` is the optimal range or the spread over draws."""

    figure: str
    paper: str
    ours: str
    reach: str
    verdict: Verdict

    def record(self) -> dict[str, str]:
        return {
            "Figure": self.figure,
            "Paper": self.paper,
            "Ours": self.ours,
            "Range": self.reach,
            "Verdict": self.verdict,
        }


def against_optima(
    figure: str, paper: Sequence[Printed], ours: Sequence[float], ranges: Sequence[Range]
) -> Comparison:
    """Values that another solver may pick differently, such as one for each bus."""
    if all(_reaches(printed, value, value) for printed, value in zip(paper, ours, strict=True)):
        verdict = Verdict.EQUAL
    elif all(_reaches(printed, *ends) for printed, ends in zip(paper, ranges, strict=True)):
        verdict = Verdict.OPTIMAL
    else:
        verdict = Verdict.DIFFERENT
    spans = [(_short(low), _short(high)) for low, high in ranges]
    reach = ", ".join(low if low == high else f"{low} to {high}" for low, high in spans)
    return Comparison(
        figure,
        ", ".join(map(str, paper)),
        ", ".join(map(_short, ours)),
        reach if any(low != high for low, high in spans) else "",
        verdict,
    )


def against_draws(figure: str, paper: Printed, ours: float, draws: Sequence[float]) -> Comparison:
    """A value that may depend on the bids, which the paper drew at random and did not publish."""
    low, high = min([ours, *draws]), max([ours, *draws])
    if _reaches(paper, ours, ours):
        verdict = Verdict.EQUAL
    else:
        verdict = Verdict.SPREAD if _reaches(paper, low, high) else Verdict.DIFFERENT
    printed = _decimals(paper, 0)
    # A small value gets a further decimal, so that a near miss shows as one.
    shown = max(printed, 2) if printed and abs(float(paper)) < 100 else printed
    ends = number(low, shown), number(high, shown)
    reach = " to ".join(ends) if ends[0] != ends[1] else ""
    return Comparison(figure, number(float(paper), printed), number(ours, shown), reach, verdict)


def against_drawn_sets(
    figure: str, paper: set[int], ours: set[int], draws: Sequence[set[int]]
) -> Comparison:
    matches = sum(drawn == paper for drawn in draws)
    verdict = Verdict.EQUAL if ours == paper else Verdict.SPREAD if matches else Verdict.DIFFERENT
    listed = (", ".join(map(str, sorted(members))) or "none" for members in (paper, ours))
    return Comparison(
        figure, next(listed), next(listed), f"the paper's in {matches} of {len(draws)}", verdict
    )


def _reaches(printed: Printed, low: float, high: float) -> bool:
    """Whether some value from `low` to `high` rounds to what the paper printed."""
    half_unit = 0.5 * 10.0 ** -_decimals(printed, _DECIMALS_OF_WHOLE_NUMBERS)
    return low - half_unit <= float(printed) <= high + half_unit


def _decimals(printed: Printed, of_whole_numbers: int) -> int:
    return len(str(printed).partition(".")[2]) if isinstance(printed, Decimal) else of_whole_numbers


def _short(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"
