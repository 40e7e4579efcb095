"""How carbon enters prices: the two orderings, and prices against the standard market's."""

from dataclasses import dataclass

import altair as alt

from carbonclear.reporting.charts import GREY, PALE, Rows, chart, figure, tooltips
from carbonclear.reporting.page import Figure, Heading, Row, Section
from carbonclear.reporting.study.stored import StoredStudy

_ADJUSTMENT = "Carbon adjustment ($/MWh)"
_PRICE = "Carbon-adjusted price ($/MWh)"
_STANDARD_PRICE = "Standard nodal price ($/MWh)"


@dataclass(frozen=True)
class Side:
    """Generators or consumers, and the carbon figure that orders them."""

    role: str
    carbon: str
    carbon_title: str
    ordering: str

    @property
    def title(self) -> str:
        return f"{self.role.capitalize()}s"

    @property
    def colour(self) -> alt.Color:
        scale = alt.Scale(scheme=alt.SchemeParams("viridis", extent=[0.85, 0]), zero=True)
        return alt.Color("carbon:Q", title=self.carbon_title, scale=scale)

    def tooltips(self, **titles: str) -> list[alt.Tooltip]:
        return tooltips(name=self.role.capitalize(), bus="Bus", carbon=self.carbon_title, **titles)

    def points(self, study: StoredStudy, **columns: str) -> Rows:
        """Its members in the carbon-aware market: who they are, and `columns` by short names."""
        columns |= {"name": "participant_id", "bus": "bus_id", "carbon": self.carbon}
        return [
            {field: member[column] for field, column in columns.items()}
            for member in study.members("carbon_aware", self.role)
        ]


SIDES = (
    Side(
        "generator",
        "emission_factor",
        "Emission factor (t/MWh)",
        "Added to a generator's nodal price. It is never lower for a cleaner generator.",
    ),
    Side(
        "consumer",
        "carbon_cost",
        "Carbon cost ($/t)",
        "Taken from a consumer's nodal price. It is never higher for a higher carbon cost.",
    ),
)


def prices_section(study: StoredStudy) -> Section:
    return Section(
        "Prices",
        [
            "In the carbon-aware market each participant has its own price: the nodal price at its "
            "bus, and a carbon adjustment that is zero for the cleanest generator.",
            Heading("Adjustments follow the order of emissions and bids"),
            orderings(study),
            Heading("Prices against the standard market's"),
            prices_against_standard(study),
        ],
    )


def orderings(study: StoredStudy) -> Row:
    return Row([_ordering(study, side) for side in SIDES])


def prices_against_standard(study: StoredStudy) -> Row:
    return Row([_against_standard(study, side) for side in SIDES])


def _ordering(study: StoredStudy, side: Side) -> Figure:
    base = chart().encode(
        alt.X("carbon:Q", title=side.carbon_title), alt.Y("adjustment:Q", title=_ADJUSTMENT)
    )
    points = base.mark_circle(size=70, opacity=0.9).encode(
        tooltip=side.tooltips(adjustment=_ADJUSTMENT)
    )
    return figure(
        side.title,
        base.mark_line(color=PALE, strokeWidth=1.5) + points,
        side.ordering + _exceptions(study) + study.averaging,
        height=230,
        rows=side.points(study, adjustment="mean_carbon_adjustment"),
    )


def _exceptions(study: StoredStudy) -> str:
    if study.extensions["has_regions"] or study.extensions["has_contracts"]:
        return " That holds within one region, among those without a contract."
    return ""


def _against_standard(study: StoredStudy, side: Side) -> Figure:
    rows = side.points(study, price="mean_price", standard="mean_standard_price")
    standard = [row["standard"] for row in rows]
    margin = max(0.05 * (max(standard) - min(standard)), 0.5)
    ends = [min(standard) - margin, max(standard) + margin]
    position = (
        alt.X("standard:Q", title=_STANDARD_PRICE, scale=alt.Scale(zero=False, nice=False)),
        alt.Y("price:Q", title=_PRICE, scale=alt.Scale(zero=False)),
    )
    equal = chart("equal").mark_line(color=GREY, strokeDash=[4, 4], strokeWidth=1).encode(*position)
    points = (
        chart()
        .mark_circle(size=60, opacity=0.85)
        .encode(
            *position, side.colour, tooltip=side.tooltips(price=_PRICE, standard=_STANDARD_PRICE)
        )
    )
    return figure(
        side.title,
        equal + points,
        "On the dashed line both markets give the same price." + study.averaging,
        rows=rows,
        equal=[{"standard": end, "price": end} for end in ends],
    )
