"""A file for each family of constraints that the paper lacks. The formulations are ours."""
