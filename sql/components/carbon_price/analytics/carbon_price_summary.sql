-- The carbon price and what generators pay at it, over the comparable intervals.
-- One row a study with a carbon price and market.
CREATE VIEW analytics.carbon_price_summary AS
SELECT
    study,
    market,
    sum(duration_h) AS hours,
    sum(emissions_t) AS emissions_t,
    sum(allowance_cost_usd) AS allowance_cost_usd,
    weighted_avg(carbon_price_usd_per_t, duration_h) AS mean_carbon_price_usd_per_t,
    min(carbon_price_usd_per_t) AS lowest_carbon_price_usd_per_t,
    max(carbon_price_usd_per_t) AS highest_carbon_price_usd_per_t
FROM analytics.interval_totals
JOIN analytics.carbon_prices USING (study, market, interval_start)
WHERE is_comparable
GROUP BY study, market;
