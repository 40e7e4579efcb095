from carbonclear.warehouse.connection import Warehouse


def render_study_report(warehouse: Warehouse, study: str) -> str:
    return ""
