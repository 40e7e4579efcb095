"""The market's mathematics on NumPy arrays. The names here are its public interface."""

from carbonclear.market.interval import Clearing, OptimalRanges, clear_interval, optimal_ranges
from carbonclear.market.participants import Consumer, Generator, Line

__all__ = [
    "Clearing",
    "Consumer",
    "Generator",
    "Line",
    "OptimalRanges",
    "clear_interval",
    "optimal_ranges",
]
