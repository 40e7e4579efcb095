"""Prefect tasks: the steps of a run, with retries, logs and artifacts."""
