-- No row is lost or doubled: a cleared day has all its intervals in every market, and a feasible
-- interval has a row for everyone. One row a study, market, table and interval or day.
CREATE VIEW residuals.completeness AS
WITH days AS (
    SELECT study, market, day, min(interval_start) AS first_start, count(*) AS stored_intervals
    FROM analytics.clock
    GROUP BY ALL
),

-- Rows found count up and rows expected count down.
tallies AS (
    FROM ledger.stored_rows
    UNION ALL BY NAME
    SELECT study, market, interval_start, table_name, -row_count AS row_count
    FROM results.intervals
    JOIN ledger.expected_rows USING (study)
    WHERE status = 'optimal'
    UNION ALL BY NAME
    SELECT
        study, market,
        coalesce(first_start, day::TIMESTAMP) AS interval_start,
        'intervals' AS table_name,
        coalesce(stored_intervals, 0) - coalesce(intervals, 0) AS row_count
    FROM meta.blocks
    JOIN inputs.markets USING (study)
    FULL JOIN days USING (study, market, day)
)

SELECT
    study, market, interval_start,
    'as many rows as expected (rows)' AS rule,
    'results.' || table_name AS subject,
    abs(sum(row_count))::DOUBLE AS error,
    0::DOUBLE AS tolerance
FROM tallies
GROUP BY study, market, interval_start, table_name;
