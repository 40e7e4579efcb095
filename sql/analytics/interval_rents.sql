-- Congestion rent from the shadow prices. One row a study, market and interval that has any.
-- `checks.transmission_optimality` proves it equal to what the flows gain at the nodal prices.
CREATE VIEW analytics.interval_rents AS
WITH terms AS (
    SELECT study, market, interval_start, shadow_price * flow_mw AS usd_per_h
    FROM results.branches
    WHERE shadow_price <> 0
    UNION ALL
    SELECT
        study, market, interval_start,
        (shadow_price - sending_gain_usd_per_mwh) * susceptance_mw_per_rad * phase_shift_rad
    FROM analytics.branch_results
    WHERE abs(phase_shift_rad) > 0
)

SELECT study, market, interval_start, sum(usd_per_h) AS rent_usd_per_h
FROM terms
GROUP BY ALL;
