"""What the audit's solver found, and which figures it shows not to be unique."""

from carbonclear.reporting.page import Note, Part
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import counted, market_name, market_order, number

_FIGURES = {
    "emissions_t_per_h": ("emissions", "t/h"),
    "payments_usd_per_h": ("consumers' payments", "$/h"),
}
# Less than this share of a figure is the solvers' rounding.
_NOTICEABLE = 1e-5


def audit_parts(study: StoredStudy) -> list[Part]:
    (audit,) = study.rows(
        """
        SELECT
            count(*) AS solves,
            count(audit_emissions_t_per_h) AS compared,
            max(abs(welfare_usd_per_h - audit_welfare_usd_per_h)) AS gap
        FROM meta.audits WHERE study = $study
        """
    )
    if audit["gap"] is None:
        return []
    said = (
        f"Another solver repeated {counted(audit['solves'], 'sampled solve')}. "
        f"Welfare differed by at most {audit['gap']:.2g} $/h."
    )
    if differences := [text for column in _FIGURES for text in _differences(study, column)]:
        doubt = "Only welfare is unique, and at the same welfare that solver found other figures."
        return [said, Note(" ".join([doubt, *differences]), "warning")]
    same = " It found the same emissions and payments, which need not hold outside the sample."
    return [said + same * bool(audit["compared"])]


def _differences(study: StoredStudy, column: str) -> list[str]:
    rows = study.rows(
        f"""
        WITH differences AS (
            SELECT market, {column} AS ours, audit_{column} - ours AS difference
            FROM meta.audits WHERE study = $study AND difference IS NOT NULL
        )
        SELECT
            market,
            count(*) AS solves,
            count(*) FILTER (abs(difference) > smallest_change + {_NOTICEABLE} * abs(ours))
                AS differing,
            arg_max(difference, abs(difference)) AS largest,
            arg_max(ours, abs(difference)) AS ours
        FROM differences CROSS JOIN checks.tolerances
        GROUP BY market HAVING differing > 0
        """
    )
    figure, unit = _FIGURES[column]
    return [
        f"{market_name(row['market'])}: {figure} differ in {row['differing']} of "
        f"{counted(row['solves'], 'solve')}, at most by {number(row['largest'], 1, signed=True)} "
        f"{unit} on {number(row['ours'], 1)}."
        for row in sorted(rows, key=lambda row: market_order(row["market"]))
    ]
