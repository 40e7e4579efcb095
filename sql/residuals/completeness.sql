-- No row is lost or doubled: a cleared day has all its intervals in every market, and a feasible
-- interval has a row for everyone. One row a study, market, table and interval or day.
CREATE VIEW residuals.completeness AS
WITH sizes AS (
    SELECT study, 'generators' AS subject, count(*) AS size FROM inputs.generators GROUP BY study
    UNION ALL
    SELECT study, 'consumers', count(*) FROM inputs.consumers GROUP BY study
    UNION ALL
    SELECT study, 'buses', count(*) FROM inputs.buses GROUP BY study
    UNION ALL
    SELECT study, 'branches', count(*) FROM inputs.branches GROUP BY study
),

-- Rows found count up and rows expected count down.
tallies AS (
    SELECT study, market, interval_start, 'generators' AS subject, count(*) AS tally
    FROM results.generators GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'consumers', count(*) FROM results.consumers GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'buses', count(*) FROM results.buses GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'branches', count(*) FROM results.branches GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, subject, -size
    FROM results.intervals
    JOIN sizes USING (study)
    WHERE status = 'optimal'
    UNION ALL
    SELECT study, market, date_trunc('day', interval_start), 'intervals', count(*)
    FROM results.intervals GROUP BY ALL
    UNION ALL
    SELECT study, market, day::TIMESTAMP, 'intervals', -intervals
    FROM meta.blocks
    JOIN inputs.markets USING (study)
)

SELECT
    study,
    market,
    interval_start,
    'as many rows as expected (rows)' AS rule,
    'results.' || subject AS subject,
    abs(sum(tally))::DOUBLE AS error,
    0::DOUBLE AS tolerance
FROM tallies
GROUP BY study, market, interval_start, tallies.subject;
