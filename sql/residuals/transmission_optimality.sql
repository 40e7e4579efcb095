-- Flows follow the angles; only a branch at its limit has a shadow price, with that limit's sign; and
-- shadow prices explain the congestion rent. One row a study, market, interval and rule or priced branch.
CREATE VIEW residuals.transmission_optimality AS
WITH priced_branches AS (
    SELECT
        *,
        CASE WHEN shadow_price > 0 THEN coalesce(highest_flow_mw, max_flow_mw)
            ELSE coalesce(lowest_flow_mw, min_flow_mw) END AS limit_mw
    FROM results.branches
    JOIN inputs.branches AS lines USING (study, branch_id)
    LEFT JOIN analytics.varying_limits USING (study, interval_start, branch_id)
    -- With AC flow a rating limits apparent power, which `checks.ac_flow` tests.
    ANTI JOIN inputs.ac_branches USING (study, branch_id)
    WHERE shadow_price <> 0
),

networks AS (
    SELECT
        study,
        market,
        interval_start,
        sum(congestion_rent_usd_per_h) AS rent_by_prices,
        sum(abs(flow_mw)) AS total_flow_mw,
        max(abs(shadow_price - sending_gain_usd_per_mwh)) FILTER (efficiency <> 1 OR cost_usd_per_mwh <> 0) AS worst_link_error,
        max(CASE WHEN kind = 'dc' THEN 0 ELSE abs(
            flow_mw - susceptance_mw_per_rad * (angle_difference_rad - phase_shift_rad)
        ) END) AS worst_flow_error_mw
    FROM analytics.branch_results
    GROUP BY ALL
),

network_tests AS (
    SELECT
        study, market, interval_start,
        unnest([
            (
                'congestion rent equals shadow prices × limits, plus phase shifters ($/h)',
                abs(rent_by_prices - coalesce(rent_usd_per_h, 0)), money_usd_per_h + relative * total_flow_mw, true
            ),
            ('every flow is as the angles give (MW)', worst_flow_error_mw, power_mw, study NOT IN (SELECT study FROM inputs.ac_buses)),
            (
                'a link''s shadow price is its gain after losses and cost ($/MWh)',
                worst_link_error, price_usd_per_mwh, worst_link_error IS NOT NULL
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE, applies BOOLEAN)[]) AS test
    FROM networks
    LEFT JOIN analytics.interval_rents USING (study, market, interval_start)
    CROSS JOIN checks.tolerances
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
SELECT study, market, interval_start, test.rule, 'network', test.error, test.tolerance
FROM network_tests
WHERE test.applies;
