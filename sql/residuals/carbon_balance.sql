-- With stores, contracts or regions, a day's emitted tonnes are assigned, added to stores or lost from them, and
-- the assignment is the pools' plus the contracts'.
-- One row a study, market and day, or interval and pair of classes.
CREATE VIEW residuals.carbon_balance AS
WITH extended AS (
    SELECT study FROM analytics.study_extensions WHERE has_pools
),

tonnes AS (
    SELECT study, market, interval_start, sum(t_per_h) AS t_per_h
    FROM (
        SELECT study, market, interval_start, assigned_mw * emission_factor AS t_per_h FROM results.assignment
        UNION ALL
        SELECT study, market, interval_start, withheld_t_per_h FROM ledger.stocks
        UNION ALL
        SELECT study, market, interval_start, -emissions_t / duration_h FROM results.intervals WHERE status = 'optimal'
    )
    JOIN extended USING (study)
    GROUP BY ALL
),

parts AS (
    SELECT study, market, interval_start, emission_factor, carbon_cost, assigned_mw AS mw FROM results.assignment
    UNION ALL
    SELECT study, market, interval_start, emission_factor, carbon_cost, -assigned_mw FROM results.pools
    UNION ALL
    SELECT study, market, interval_start, emission_factor, carbon_cost, -delivered_mw
    FROM analytics.deliveries
    JOIN analytics.market_bids USING (study, market, consumer_id)
)

SELECT
    study,
    market,
    min(interval_start) AS interval_start,
    'emitted + opening stock = assigned + closing stock + lost standing (t/h)' AS rule,
    'market' AS subject,
    abs(weighted_avg(t_per_h, duration_h)) AS error,
    min(smallest_change) AS tolerance
FROM tonnes
JOIN analytics.clock USING (study, market, interval_start)
CROSS JOIN checks.tolerances
GROUP BY study, market, day
UNION ALL
SELECT
    study, market, interval_start, 'assignment is pools plus contracts (MW)',
    'emission factor ' || emission_factor || ', carbon cost ' || carbon_cost, abs(sum(mw)), min(power_mw)
FROM parts
JOIN extended USING (study)
CROSS JOIN checks.tolerances
GROUP BY study, market, interval_start, emission_factor, carbon_cost;
