-- No row is lost or doubled: a cleared day has all its intervals in every market, and a feasible
-- interval has a row for everyone. One row a study, market, table and interval or day.
CREATE VIEW residuals.completeness AS
-- Rows found count up and rows expected count down.
WITH tallies AS (
    FROM ledger.stored_rows
    UNION ALL BY NAME
    SELECT study, market, interval_start, table_name, -row_count AS row_count
    FROM results.intervals
    JOIN ledger.expected_rows USING (study)
    WHERE status = 'optimal'
    UNION ALL BY NAME
    SELECT
        study, market,
        date_trunc('day', interval_start) AS interval_start,
        'intervals' AS table_name,
        1 AS row_count
    FROM results.intervals
    UNION ALL BY NAME
    SELECT
        study, market,
        day::TIMESTAMP AS interval_start,
        'intervals' AS table_name,
        -intervals AS row_count
    FROM meta.blocks
    JOIN inputs.markets USING (study)
)

SELECT
    study, market, interval_start,
    'as many rows as expected (rows)' AS rule,
    'results.' || table_name AS subject,
    abs(sum(row_count))::DOUBLE AS error,
    0::DOUBLE AS tolerance
FROM tallies
GROUP BY study, market, interval_start, table_name;
