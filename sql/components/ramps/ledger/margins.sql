-- One more MW uses up the ramp into this interval, and eases the ramp out of it.
SELECT study, market, interval_start, generator_id, -ramp_price AS margin_usd_per_mwh
FROM results.ramps
UNION ALL BY NAME
SELECT
    study, market, generator_id,
    previous_start AS interval_start,
    ramp_price * duration_h / previous_duration_h AS margin_usd_per_mwh
FROM results.ramps
JOIN (
    SELECT
        *,
        lag(interval_start) OVER same_day AS previous_start,
        lag(duration_h) OVER same_day AS previous_duration_h
    FROM analytics.clock
    WINDOW same_day AS (PARTITION BY study, market, day ORDER BY interval_start)
) USING (study, market, interval_start)
WHERE previous_start IS NOT NULL
UNION ALL BY NAME
SELECT study, market, interval_start, generator_id, closing_ramp_price AS margin_usd_per_mwh
FROM results.ramp_edges
WHERE closing_ramp_price <> 0;
