"""Electricity markets in which consumers bid a carbon cost beside their price."""

from carbonclear.imports import turn_off_usage_statistics

turn_off_usage_statistics()
