"""The numbers that the data does not give: those fitted on odd ISO weeks, and those assumed."""

from dataclasses import dataclass

FITTED_FUELS = ("Lignite", "Hard coal", "Gas")


@dataclass(frozen=True)
class Fitted:
    """Each triple is in the order of FITTED_FUELS.

    Attributes:
        fuel_price: The year's mean at the station, in € for a MWh of heat.
        availability: The share of each unit's capacity that is on the market.
        winter_minimum: The share of its capacity that a unit which gives heat must run in winter.
        summer_share: The part of that minimum which is left in summer.
        cycling_cost: In €/MWh. A unit offers its lower half for this much below its cost, to
            avoid a stop, and its upper half for this much above.
        oil_and_coal_gas_mw: The steady output of refineries and steelworks.
    """

    fuel_price: tuple[float, ...]
    availability: tuple[float, ...]
    winter_minimum: tuple[float, ...]
    summer_share: float
    cycling_cost: float
    oil_and_coal_gas_mw: float


# As `python -m calibration.fit` prints them.
FITTED = Fitted(
    fuel_price=(3.7, 13.5, 26.2),
    availability=(0.84, 0.69, 0.57),
    winter_minimum=(0.51, 0.17, 0.23),
    summer_share=0.37,
    cycling_cost=6.4,
    oil_and_coal_gas_mw=730.0,
)

# t for a MWh of heat.
FUEL_CO2 = {"Lignite": 0.407, "Hard coal": 0.335, "Gas": 0.202, "Oil": 0.266}
# t for a MWh of electricity, where no efficiency is known.
OTHER_CO2 = {"Oil and coal gas": 1.0, "Waste and other": 0.5}
OIL_PRICE = 50.0
OIL_AVAILABILITY = 0.85
RUNNING_COST = 2.0
COLDEST_DAY = 20
STORE_HOURS = 6.0
STORE_EFFICIENCY = 0.75
