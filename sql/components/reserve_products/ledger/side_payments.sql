-- A generator's income from reserve lowers its uplift. A consumer's charge is no price that it responds to.
SELECT
    study, market, interval_start, generator_id,
    payment_usd_per_h AS side_payment_usd_per_h,
    true AS counts_in_uplift
FROM analytics.reserve_payments
UNION ALL BY NAME
SELECT
    study, market, interval_start, consumer_id,
    payment_usd_per_h AS side_payment_usd_per_h,
    false AS counts_in_uplift
FROM analytics.reserve_charges;
