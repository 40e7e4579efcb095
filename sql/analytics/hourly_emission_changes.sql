-- The emission change by the hour of the local clock in which intervals start, whatever their length.
-- One row a study, other market, day and hour of the day that has a comparable interval.
CREATE VIEW analytics.hourly_emission_changes AS
SELECT
    study,
    market,
    local_start::DATE AS day,
    hour(local_start) AS hour_of_day,
    sum(emissions_change_t) / sum(duration_h) AS emissions_change_t_per_h
FROM analytics.interval_changes
GROUP BY ALL;
