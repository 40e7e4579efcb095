SELECT study, market, intervals.interval_start, consumer_id, -daily_price AS margin_usd_per_mwh
FROM results.daily_energy AS days
JOIN results.intervals USING (study, market)
WHERE intervals.interval_start::DATE = days.interval_start::DATE;
