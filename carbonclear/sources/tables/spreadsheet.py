"""Keep users' text from becoming a formula when a spreadsheet opens our CSV files."""

import re

# Apostrophes are matched too, so that the reader can always take exactly one away again.
FORMULA_START = r"'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])"
_FORMULA = re.compile(FORMULA_START)


def inert_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate.

    >>> inert_text("=1+1"), inert_text("steel mill")
    ("'=1+1", 'steel mill')
    """
    return f"'{text}" if _FORMULA.match(text) else text
