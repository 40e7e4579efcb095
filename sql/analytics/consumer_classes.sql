-- Consumers that share a carbon cost. One row a study, market, interval and carbon cost.
CREATE VIEW analytics.consumer_classes AS
SELECT
    study,
    market,
    interval_start,
    carbon_cost,
    sum(demand_mw) AS demand_mw,
    min(carbon_adjustment) AS lowest_adjustment,
    max(carbon_adjustment) AS highest_adjustment
FROM results.consumers
JOIN analytics.market_bids USING (study, market, consumer_id)
GROUP BY ALL;
