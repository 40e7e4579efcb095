"""Charts and pages, drawn from SQL views only."""
