-- Results beside the bid and that interval's limits. One row a study, market, interval and consumer.
CREATE VIEW analytics.consumer_results AS
SELECT
    results.*,
    bus_id,
    utility,
    carbon_cost,
    min_mw + min_share * coalesce(value_mw, 0) AS min_demand_mw,
    max_mw + max_share * coalesce(value_mw, 0) AS max_demand_mw,
    coalesce(lost_mw, 0) AS lost_mw
FROM results.consumers AS results
JOIN analytics.market_bids USING (study, market, consumer_id)
LEFT JOIN inputs.series USING (study, interval_start, series_id)
LEFT JOIN results.lost_load USING (study, market, interval_start, consumer_id);
