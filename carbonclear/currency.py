"""A study's currency, which is only a label.

All our text writes money as `$`. A page, the terminal and a workbook each put the study's own sign
in its place as their last step, so nothing before them needs to know it.
"""

import re
from collections.abc import Iterable

DEFAULT_CURRENCY = "USD"
# The label of amounts that are not all in one currency.
MIXED = "money"
_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥"}
# As in "$/MWh", "Cost, $" and "$12". Within a word, as in "A$P", it is part of somebody's name.
_SIGN = re.compile(r"(?<![\w$])\$(?![^\W\d]|[${])")
# A warning's own amounts. A line that it quotes from a file is matched first, to be passed over.
_IN_A_WARNING = re.compile(r"^ *line \d.*|(?<=\d )(\$)(?=/)|(?<= )(\$)(?=\d)", re.MULTILINE)


class Verbatim(str):
    """Text that quotes a user's files, and so keeps its signs."""


def in_currency(text: str, currency: str) -> str:
    """
    >>> in_currency("12 $/MWh", "EUR"), in_currency("$12 for A$P", "CHF")
    ('12 €/MWh', 'CHF 12 for A$P')
    """
    if isinstance(text, Verbatim) or "$" not in text:
        return text
    return _SIGN.sub(lambda found: _sign_for(found, currency), text)


def warning_in_currency(message: str, currency: str) -> Verbatim:
    """Headers and cells stay as their file has them.

    >>> warning_in_currency("'Cost $/MWh' is 5 $/MWh off", "EUR")
    "'Cost $/MWh' is 5 €/MWh off"
    """
    return Verbatim(
        _IN_A_WARNING.sub(lambda m: _sign_for(m, currency) if m.lastindex else m[0], message)
    )


def _sign_for(found: re.Match[str], currency: str) -> str:
    is_before_a_number = found.string[found.end() :][:1].isdigit()
    return _SIGNS.get(currency, currency + " " * is_before_a_number)


def common_currency(currencies: Iterable[str]) -> str:
    distinct = set(currencies) or {DEFAULT_CURRENCY}
    return distinct.pop() if len(distinct) == 1 else MIXED
