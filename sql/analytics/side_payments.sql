-- The sums of `ledger.side_payments`. One row a study, market, interval and generator or consumer with any.
CREATE VIEW analytics.side_payments AS
SELECT
    study, market, interval_start, generator_id, consumer_id,
    sum(side_payment_usd_per_h) AS side_payment_usd_per_h,
    sum(side_payment_usd_per_h) FILTER (counts_in_uplift) AS market_side_payment_usd_per_h
FROM ledger.side_payments
GROUP BY ALL;
