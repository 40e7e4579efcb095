-- The cap beside what was emitted, and its price. One row a study with an emission cap and market.
CREATE VIEW analytics.emission_cap_summary AS
SELECT
    study,
    market,
    any_value(cap_t_per_h) * sum(duration_h) AS cap_t,
    coalesce(sum(emissions_t), 0) AS emissions_t,
    greatest(sum(emissions_t) - cap_t, 0) AS excess_t,
    sum(cap_price * duration_h) / sum(duration_h) FILTER (cap_price IS NOT NULL) AS mean_cap_price_usd_per_t,
    min(cap_price) AS lowest_cap_price_usd_per_t,
    max(cap_price) AS highest_cap_price_usd_per_t
FROM results.intervals
JOIN inputs.emission_cap AS caps USING (study)
LEFT JOIN results.emission_cap USING (study, market, interval_start)
GROUP BY study, market;
