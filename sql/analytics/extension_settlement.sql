-- Where the rest of consumers' payments goes, beside `analytics.interval_settlement`.
-- One row a study, market and interval with stores or transfers.
CREATE VIEW analytics.extension_settlement AS
WITH rates AS (
    SELECT study, market, interval_start, revenue_usd_per_h AS stores, cost_usd_per_mwh * discharge_mw AS cost, 0 AS rent
    FROM analytics.storage_results
    UNION ALL
    SELECT study, market, interval_start, 0, 0, adjustment_difference * sent_mw
    FROM analytics.transfer_results
)
SELECT
    study,
    market,
    interval_start,
    sum(stores * interval_minutes) / 60 AS storage_revenue_usd,
    sum((stores - cost) * interval_minutes) / 60 AS storage_surplus_usd,
    sum(rent * interval_minutes) / 60 AS delivery_rent_usd
FROM rates
JOIN meta.studies USING (study)
GROUP BY ALL;
