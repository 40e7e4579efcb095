-- How far each store ends from where it should: a cyclic store where it began, and any other where it ends in the
-- standard market. One row a study, market and store whose cycle is not the day.
CREATE VIEW analytics.closing_levels AS
WITH spans AS (
    SELECT study, market, min(interval_start) AS first_start, max(interval_start) AS last_start
    FROM results.intervals
    WHERE status = 'optimal'
    GROUP BY ALL
),

ends AS (
    SELECT
        study, market, storage_id,
        sum(opening_mwh) FILTER (interval_start = first_start) AS opening_mwh,
        sum(level_mwh) FILTER (interval_start = last_start) AS closing_mwh
    FROM results.storage_classes
    JOIN spans USING (study, market)
    GROUP BY ALL
)

SELECT
    ends.*,
    cycle,
    energy_mwh AS capacity_mwh,
    CASE
        WHEN cycle = 'study' THEN opening_mwh
        ELSE any_value(closing_mwh) FILTER (market = 'standard') OVER (PARTITION BY study, storage_id)
    END AS wanted_mwh,
    closing_mwh - wanted_mwh AS missed_mwh
FROM ends
JOIN inputs.storage USING (study, storage_id)
WHERE cycle <> 'day';
