SELECT study, market, interval_start, generator_id, -carbon_price_usd_per_t * emission_factor AS margin_usd_per_mwh
FROM analytics.carbon_prices
JOIN inputs.generators USING (study)
WHERE emission_factor <> 0;
