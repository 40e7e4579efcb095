-- What consumers pay for reserve: each interval's payments, by their energy in it, or in equal parts if
-- nobody takes any. `analytics.settlement` includes it.
-- One row a study, market, interval in which reserve is held, and consumer.
CREATE VIEW analytics.reserve_charges AS
WITH paid AS (
    SELECT study, market, interval_start, sum(payment_usd_per_h) AS total_usd_per_h
    FROM analytics.reserve_payments
    GROUP BY ALL
)

SELECT
    study, market, interval_start, consumer_id, demand_mw,
    total_usd_per_h * coalesce(
        greatest(demand_mw, 0) / nullif(sum(greatest(demand_mw, 0)) OVER same_interval, 0),
        1 / count(*) OVER same_interval
    ) AS payment_usd_per_h
FROM paid
JOIN results.consumers USING (study, market, interval_start)
WINDOW same_interval AS (PARTITION BY study, market, interval_start);
