-- Each reserve product over the intervals that are feasible in every market. One row a study, market and product.
CREATE VIEW analytics.reserve_summary AS
SELECT
    study, market, product_id, direction,
    sum(required_mw * duration_h) / sum(duration_h) AS mean_required_mw,
    sum(reserve_price * required_mw * duration_h) / nullif(sum(required_mw * duration_h), 0) AS mean_reserve_price,
    sum(reserve_price * (required_mw - shortage_mw) * duration_h) AS payment_usd,
    count(*) FILTER (shortage_mw > smallest_served_mw) AS short_intervals,
    sum(shortage_mw * duration_h) AS shortage_mwh,
    sum(shortage_cost * shortage_mw * duration_h) AS shortage_cost_usd
FROM analytics.reserve_results
JOIN analytics.interval_totals USING (study, market, interval_start)
CROSS JOIN checks.tolerances
WHERE is_comparable
GROUP BY ALL;
