-- The energy assigned to each consumer from each fuel. One row a study, market, hour, consumer and fuel
-- that have any. It is large, so filter it by consumer.
CREATE VIEW analytics.consumer_sources AS
SELECT
    study,
    market,
    hour_start,
    consumer_id,
    fuel,
    sum(assigned_mw * duration_h) AS energy_mwh,
    local_hour_start
FROM analytics.assignment
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
