SELECT
    study, market, interval_start, consumer_id,
    reactive_payment_usd_per_h AS side_payment_usd_per_h,
    true AS counts_in_uplift
FROM analytics.reactive_demand;
