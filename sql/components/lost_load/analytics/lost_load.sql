-- Where and when load was lost. One row a study, market, day and consumer that lost any.
CREATE VIEW analytics.lost_load AS
SELECT
    study,
    market,
    day,
    consumer_id,
    bus_id,
    sum(lost_mw * duration_h) AS lost_load_mwh,
    max(lost_mw) AS highest_lost_mw,
    sum(duration_h) AS lost_hours
FROM results.lost_load
JOIN inputs.consumers USING (study, consumer_id)
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
