"""The market's mathematics on NumPy arrays. The names here are its public interface."""

from carbonclear.market.day import DayClearing, clear_day
from carbonclear.market.interval import Clearing, OptimalRanges, clear_interval, optimal_ranges
from carbonclear.market.participants import Consumer, Contract, Generator, Line, Store

__all__ = [
    "Clearing",
    "Consumer",
    "Contract",
    "DayClearing",
    "Generator",
    "Line",
    "OptimalRanges",
    "Store",
    "clear_day",
    "clear_interval",
    "optimal_ranges",
]
