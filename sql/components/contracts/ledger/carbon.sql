-- Delivered power bypasses the pool.
SELECT
    study, market, interval_start, region, emission_factor,
    false AS is_stored,
    -delivered_mw AS pool_mw
FROM analytics.deliveries;
