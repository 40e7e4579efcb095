-- What each dispatch costs its generator, with any cost of starting and of being on.
-- One row a study, market, interval and generator.
CREATE VIEW analytics.generator_costs AS
SELECT
    results.*,
    cost_below_usd_per_h + cost_usd_per_mwh * (dispatch_mw - from_mw)
        + coalesce(extra_cost_usd_per_mwh, 0) * dispatch_mw
        + coalesce(commitment_cost_usd_per_h, 0) AS variable_cost_usd_per_h,
    carbon_tax * emission_factor * dispatch_mw AS tax_usd_per_h,
    coalesce(carbon_price_usd_per_t, 0) * emission_factor * dispatch_mw AS allowance_cost_usd_per_h
FROM results.generators AS results
JOIN (
    SELECT study, market, generator_id, emission_factor, carbon_tax, curves.* EXCLUDE (study, generator_id)
    FROM analytics.offer_curves AS curves
    JOIN inputs.generators USING (study, generator_id)
    JOIN inputs.markets USING (study)
) AS steps USING (study, market, generator_id)
LEFT JOIN analytics.carbon_prices USING (study, market, interval_start)
LEFT JOIN analytics.varying_costs USING (study, interval_start, generator_id)
LEFT JOIN (SELECT study, market, interval_start, generator_id, commitment_cost_usd_per_h FROM analytics.commitment_results)
    USING (study, market, interval_start, generator_id)
WHERE (is_first OR dispatch_mw > from_mw) AND (is_last OR dispatch_mw <= to_mw);
