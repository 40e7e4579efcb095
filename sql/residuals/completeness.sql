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
    UNION ALL
    SELECT study, 'storage', count(*) FROM inputs.storage GROUP BY study
    UNION ALL
    SELECT study, 'commitment', count(*) FROM inputs.commitment GROUP BY study
    UNION ALL
    SELECT study, 'contracts', count(*) FROM inputs.contracts WHERE is_deliverable GROUP BY study
    UNION ALL
    SELECT study, 'borders', count(*) FROM analytics.border_limits GROUP BY study
    UNION ALL
    SELECT study, 'pool_prices', count(DISTINCT region) * any_value(classes)
    FROM analytics.bus_regions
    JOIN (
        SELECT
            study,
            count(DISTINCT emission_factor)
                + count(DISTINCT emission_factor / (charge_efficiency * discharge_efficiency)) AS classes
        FROM (SELECT DISTINCT study, emission_factor FROM inputs.generators)
        LEFT JOIN inputs.storage USING (study)
        GROUP BY study
    ) USING (study)
    WHERE study IN (SELECT study FROM analytics.study_extensions WHERE has_pools)
    GROUP BY study
    UNION ALL
    SELECT study, 'storage_classes', count(*)
    FROM (SELECT DISTINCT study, emission_factor FROM inputs.generators)
    JOIN inputs.storage USING (study)
    GROUP BY study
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
    SELECT study, market, interval_start, 'storage', count(*) FROM results.storage GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'storage_classes', count(*) FROM results.storage_classes GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'contracts', count(*) FROM results.contracts GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'borders', count(*) FROM results.borders GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'pool_prices', count(*) FROM results.pool_prices GROUP BY ALL
    UNION ALL
    SELECT study, market, interval_start, 'commitment', count(*) FROM results.commitment GROUP BY ALL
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
