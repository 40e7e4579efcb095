-- What generators pay for each tonne. One row a study with a carbon price, market and interval.
CREATE VIEW analytics.carbon_prices AS
SELECT study, market, interval_start, coalesce(value_mw, price_usd_per_t) AS carbon_price_usd_per_t
FROM results.intervals
JOIN inputs.carbon_price USING (study)
LEFT JOIN inputs.series USING (study, interval_start, series_id);
