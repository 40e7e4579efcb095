-- What each fuel generates and earns, beside the standard market's generation. Stores' inflow is the fuel
-- 'Inflow', valued at what its store gets for carbon-free power.
-- One row a study, market, comparable interval and fuel.
CREATE VIEW analytics.interval_fuels AS
WITH sales AS (
    SELECT study, market, interval_start, generator_id, dispatch_mw, price * dispatch_mw AS usd_per_h
    FROM results.generators
    UNION ALL BY NAME
    SELECT study, market, interval_start, generator_id, side_payment_usd_per_h AS usd_per_h
    FROM analytics.side_payments
),

of_generators AS (
    SELECT
        study,
        market,
        interval_start,
        fuel,
        sum(dispatch_mw) AS mw,
        sum(dispatch_mw * emission_factor) AS t_per_h,
        sum(usd_per_h) AS usd_per_h
    FROM sales
    JOIN inputs.generators USING (study, generator_id)
    GROUP BY study, market, interval_start, fuel
),

of_inflow AS (
    SELECT study, market, interval_start, fuel, generation_mw, 0, generation_mw * coalesce(discharge_price, 0)
    FROM analytics.inflow_generation
    LEFT JOIN (FROM analytics.storage_results WHERE emission_factor = 0)
        USING (study, market, interval_start, storage_id)
),

fuels AS (
    SELECT study, market, interval_start, fuel, sum(COLUMNS(['mw', 't_per_h', 'usd_per_h']))
    FROM (FROM of_generators UNION ALL FROM of_inflow)
    GROUP BY study, market, interval_start, fuel
)

SELECT
    study,
    market,
    interval_start,
    fuel,
    duration_h,
    mw * duration_h AS generation_mwh,
    (mw - any_value(mw) FILTER (market = 'standard') OVER (PARTITION BY study, interval_start, fuel)) * duration_h
        AS generation_change_mwh,
    (usd_per_h - carbon_tax * t_per_h) * duration_h AS earnings_usd,
    local_start
FROM fuels
JOIN analytics.interval_totals USING (study, market, interval_start)
JOIN inputs.markets USING (study, market)
WHERE is_comparable;
