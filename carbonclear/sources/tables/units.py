"""Units as headers write them, and how each converts to ours."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

CURRENCY = r"US\$|[$€£¥]|USD|EUR|GBP|CHF|JPY|CAD|AUD"
PERCENT, PER_UNIT = "percent", "pu"
_CODES = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY"}
_SPELLINGS = {
    r"%|\bper\s?cent\b|\bpct\b": " percent ",
    r"\bp\.?\s?u\b\.?|\bper[\s-]unit\b|\bfraction\b": " pu ",
    r"(?:us)?\$|[€£¥]|usd|euros?|eur|gbp|chf|jpy|cad|aud|dollars?": " money ",
    r"co[2₂](?:[\s-]?eq?\b)?": " ",
    r"\b(?:metric )?tonnes?\b|\bmetric tons?\b": " t ",
    r"\b([kmg])(?:ilo|ega|iga)watts?\b": r"\1w",
    r"\b([kmg])(?:w|(?:ilo|ega|iga)watt)[\s-]?hours?\b": r"\1wh",
    r"\blbs\b": "lb",
    r"\b(?:hours?|hrs?)\b": "h",
    r"\bminutes?\b": "min",
    r"\b(?:per|in)\b": " ",
}
_UNIT_WORDS = re.compile(
    r"(?:percent|pu|money|[kmg]?wh?|[kmg]?va|mmbtu|m?btu|[kmg]j|therm|k?g|lb|[km]?t|tons?|h|min"
    r"|cents?|ct|ohms?|ω|day|year|k){1,4}"
)


def unit_key(unit: str) -> str:
    """One form for all spellings of a unit. Currencies are alike, since none is converted.

    >>> unit_key("(tCO2e / MWh)"), unit_key("EUR per tonne")
    ('tmwh', 'moneyt')
    """
    unit = unit[:80].casefold().replace("_", " ")
    for spelling, standard in _SPELLINGS.items():
        unit = re.sub(spelling, standard, unit)
    return re.sub(r"\W+", "", unit)


def is_unit(text: str) -> bool:
    return _UNIT_WORDS.fullmatch(unit_key(text)) is not None


def currency_code(sign: str) -> str:
    return _CODES.get(sign.upper(), sign.upper())


@dataclass(frozen=True, eq=False)
class Quantity:
    """Our unit, and what multiplies a number in each unit that is read."""

    unit: str
    factors: Mapping[str, float]


_POUND_T = 0.00045359237
_GJ_MMBTU = 0.947817120
POWER = Quantity("MW", {"mw": 1, "mva": 1, "kw": 1e-3, "kva": 1e-3, "gw": 1e3})
ENERGY = Quantity("MWh", {"mwh": 1, "kwh": 1e-3, "gwh": 1e3})
RATIO = Quantity("a ratio", {PER_UNIT: 1, PERCENT: 0.01})
# A series' reader knows the capacity behind a ratio, and the hours behind an energy.
SERIES = Quantity("MW", {**POWER.factors, **ENERGY.factors, **RATIO.factors})
MONEY = Quantity("$", {"money": 1})
PRICE = Quantity(
    "$/MWh", {"money": 1, "moneymwh": 1, "mwh": 1, "moneykwh": 1e3, "ctkwh": 10, "centskwh": 10}
)
CARBON_PRICE = Quantity("$/t", {"money": 1, "moneyt": 1, "t": 1, "moneykg": 1e3})
FUEL_PRICE = Quantity(
    "$/MMBTU", {"money": 1, "moneymmbtu": 1, "mmbtu": 1, "moneygj": 1 / _GJ_MMBTU}
)
HEAT_RATE = Quantity(
    "BTU/kWh",
    {"btukwh": 1, "mmbtumwh": 1e3, "gjmwh": 1e3 * _GJ_MMBTU, "mjkwh": 1e3 * _GJ_MMBTU}
    | {"kjkwh": _GJ_MMBTU},
)
EMISSION_RATE = Quantity(
    "t/MWh", {"tmwh": 1, "kgkwh": 1, "kgmwh": 1e-3, "gkwh": 1e-3, "lbmwh": _POUND_T}
)
FUEL_CO2 = Quantity("lb/MMBTU", {"lbmmbtu": 1, "kgmmbtu": 1e-3 / _POUND_T})
HOURS = Quantity("h", {"h": 1, "min": 1 / 60})
RAMP = Quantity("MW/min", {"mwmin": 1, "mwh": 1 / 60})
