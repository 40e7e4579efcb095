-- One more MW uses up the ramp into this interval, and eases the ramp out of it.
SELECT
    study, market, generator_id,
    unnest([interval_start, interval_start - to_minutes(interval_minutes)]) AS interval_start,
    unnest([-ramp_price, ramp_price]) AS margin_usd_per_mwh
FROM results.ramps
JOIN meta.studies USING (study);
