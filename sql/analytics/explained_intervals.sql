-- The emissions that an explanation accounts for. One row a study whose explanation is current, and comparable interval.
CREATE VIEW analytics.explained_intervals AS
SELECT
    study,
    interval_start AS starts_at,
    any_value(emissions_t) FILTER (market = 'standard') AS standard_emissions_t,
    any_value(emissions_t) FILTER (market = 'carbon_aware') AS emissions_t,
    min(local_start)::DATE AS day
FROM analytics.interval_totals
WHERE is_comparable AND study IN (SELECT study FROM analytics.explanations WHERE is_current)
GROUP BY study, interval_start;
