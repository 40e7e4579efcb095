"""A scenario's settings applied to a validated source."""
