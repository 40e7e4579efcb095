"""Fit the parameters of `germany-2018`, and nothing else. It is not installed."""
