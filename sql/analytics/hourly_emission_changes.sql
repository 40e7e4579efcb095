-- The emission change by clock hour, whatever the interval's length.
-- One row a study, other market, day and hour of the day that has a comparable interval.
CREATE VIEW analytics.hourly_emission_changes AS
SELECT
    study,
    market,
    interval_start::DATE AS day,
    hour(interval_start) AS hour_of_day,
    avg(emissions_change_t * 60 / interval_minutes) AS emissions_change_t_per_h
FROM analytics.interval_changes
JOIN meta.studies USING (study)
GROUP BY ALL;
