-- Where the rest of consumers' payments goes, beside `analytics.interval_settlement`.
-- One row a study, market and interval with stores or transfers.
CREATE VIEW analytics.extension_settlement AS
WITH rates AS (
    SELECT study, market, interval_start, revenue_usd_per_h AS stores, own_cost_usd_per_h AS cost, 0 AS rent
    FROM analytics.storage_results
    UNION ALL
    SELECT study, market, interval_start, 0, 0, adjustment_difference * sent_mw
    FROM analytics.transfer_results
)
SELECT
    study,
    market,
    interval_start,
    sum(stores * duration_h) AS storage_revenue_usd,
    sum((stores - cost) * duration_h) AS storage_surplus_usd,
    sum(rent * duration_h) AS delivery_rent_usd
FROM rates
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
