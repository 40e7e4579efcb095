SELECT
    study, market, interval_start,
    'storage' AS role,
    storage_id AS participant_id,
    sum(discharge_mw - charge_mw) AS power_mw,
    sum(charge_price * charge_mw + discharge_price * discharge_mw) / nullif(sum(charge_mw + discharge_mw), 0) AS price,
    sum(revenue_usd_per_h) AS payment_usd_per_h,
    sum(revenue_usd_per_h - own_cost_usd_per_h) AS surplus_usd_per_h
FROM analytics.storage_results
GROUP BY ALL;
