-- Size, days and verdict. One row a sweep.
CREATE VIEW analytics.sweeps AS
WITH sizes AS (
    SELECT
        sweep,
        count(DISTINCT member) AS members,
        count(DISTINCT point) AS points,
        greatest(count(DISTINCT seed), 1) AS draws,
        count(DISTINCT clearing_id) AS clearings
    FROM meta.sweep_members
    GROUP BY sweep
),

verdicts AS (
    SELECT sweep, sum(rows_checked)::BIGINT AS rows_checked, sum(violations)::BIGINT AS violations
    FROM meta.sweep_checks
    GROUP BY sweep
),

audits AS (
    SELECT sweep, count(*) AS audited_solves FROM meta.sweep_audits GROUP BY sweep
)

SELECT
    sweep, swept_keys, first_day, last_day, keeps_detail,
    members, points, draws, clearings, rows_checked, violations, audited_solves
FROM meta.sweeps
JOIN sizes USING (sweep)
JOIN verdicts USING (sweep)
JOIN audits USING (sweep);
