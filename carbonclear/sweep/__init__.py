"""The steps of a sweep, free of Prefect: list the members, clear and check them, publish."""
