"""The currency of what a warehouse holds."""

import json

from carbonclear.currency import DEFAULT_CURRENCY, common_currency
from carbonclear.warehouse.connection import Warehouse


def stored_currency(warehouse: Warehouse, *names: str) -> str:
    """That of these studies or sweeps, or without a name that of them all."""
    rows = warehouse.rows(
        """
        SELECT study AS name, settings FROM meta.studies
        UNION ALL BY NAME SELECT sweep AS name, settings FROM meta.sweeps
        """
    )
    return common_currency(
        json.loads(row["settings"]).get("currency", DEFAULT_CURRENCY)
        for row in rows
        if not names or row["name"] in names
    )
