-- Only a branch at its limit has a shadow price, with the sign of that limit, and shadow prices
-- explain the congestion rent. One row a study, market, interval and priced branch, and one for the rent.
CREATE VIEW residuals.transmission_optimality AS
WITH priced_branches AS (
    SELECT
        *,
        CASE WHEN shadow_price > 0 THEN max_flow_mw ELSE min_flow_mw END AS limit_mw
    FROM results.branches
    JOIN inputs.branches USING (study, branch_id)
    WHERE shadow_price <> 0
),

rents AS (
    SELECT
        study,
        market,
        interval_start,
        sum(congestion_rent_usd_per_h) AS by_prices,
        -- The rule above puts the flow at the limit wherever there is a shadow price.
        sum(shadow_price * flow_mw) AS by_limits,
        coalesce(
            sum((shadow_price - price_difference) * susceptance_mw_per_rad * phase_shift_rad), 0
        ) AS by_shifters,
        sum(abs(flow_mw)) AS total_flow_mw
    FROM analytics.branch_results
    GROUP BY ALL
)

SELECT
    study,
    market,
    interval_start,
    'shadow price × distance from its limit is zero ($/h)' AS rule,
    'branch ' || branch_id AS subject,
    -- Without the cap, rounding noise on an unlimited branch would count as infinite.
    abs(shadow_price) * least(abs(limit_mw - flow_mw), 1000) AS error,
    money_usd_per_h AS tolerance
FROM priced_branches
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study,
    market,
    interval_start,
    'congestion rent equals shadow prices × limits, plus phase shifters ($/h)',
    'network',
    abs(by_prices - by_limits - by_shifters),
    money_usd_per_h + relative * total_flow_mw
FROM rents
CROSS JOIN checks.tolerances;
