-- The energy assigned to each consumer from each fuel. One row a study, market, hour, consumer and fuel
-- that have any. It is large, so filter it by consumer.
CREATE VIEW analytics.consumer_sources AS
SELECT
    study,
    market,
    date_trunc('hour', interval_start) AS hour_start,
    consumer_id,
    fuel,
    sum(assigned_mw * interval_minutes) / 60 AS energy_mwh
FROM analytics.assignment
JOIN meta.studies USING (study)
GROUP BY ALL;
