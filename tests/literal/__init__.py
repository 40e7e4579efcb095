"""A slow model that states the mathematics of the docs, as an independent source for tests.

It shares no code with `carbonclear.market`. `components.py` holds the equations, `window.py` what
they add to, and `clearing.py` solves them. `regenerate.py` writes the files of `tests/reference`.
"""
