-- With stores, contracts or regions, a day's assigned tonnes are its emitted tonnes, and the assignment is
-- the pools' plus the contracts'. One row a study, market and day, or interval and pair of classes.
CREATE VIEW residuals.carbon_balance AS
WITH extended AS (
    SELECT study FROM analytics.study_extensions WHERE has_pools
),

tonnes AS (
    SELECT study, market, interval_start, assigned_mw * emission_factor AS t_per_h FROM results.assignment
    UNION ALL
    SELECT study, market, interval_start, -emissions_t / duration_h FROM results.intervals WHERE status = 'optimal'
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
    'the day''s assigned tonnes are its emitted tonnes (t/h)' AS rule,
    'market' AS subject,
    abs(sum(t_per_h)) / count(DISTINCT interval_start) AS error,
    min(smallest_change) AS tolerance
FROM tonnes
JOIN extended USING (study)
CROSS JOIN checks.tolerances
GROUP BY study, market, tonnes.interval_start::DATE
UNION ALL
SELECT
    study, market, interval_start, 'assignment is pools plus contracts (MW)',
    'emission factor ' || emission_factor || ', carbon cost ' || carbon_cost, abs(sum(mw)), min(power_mw)
FROM parts
JOIN extended USING (study)
CROSS JOIN checks.tolerances
GROUP BY study, market, interval_start, emission_factor, carbon_cost;
