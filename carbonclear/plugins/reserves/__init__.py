"""Reserves in the pipeline. Their equations are in `market/components/reserves.py`."""

TABLES = ("reserve_products", "reserve_units")
