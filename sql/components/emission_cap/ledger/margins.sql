SELECT study, market, interval_start, generator_id, -cap_price * emission_factor AS margin_usd_per_mwh
FROM results.emission_cap
JOIN inputs.generators USING (study)
WHERE cap_price <> 0 AND emission_factor <> 0;
