"""The steps of a run, free of Prefect: plan, clear, keep, publish."""
