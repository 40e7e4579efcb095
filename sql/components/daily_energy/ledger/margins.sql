SELECT study, market, clock.interval_start, consumer_id, -daily_price AS margin_usd_per_mwh
FROM (
    SELECT study, market, day, consumer_id, daily_price
    FROM results.daily_energy
    JOIN analytics.clock USING (study, market, interval_start)
)
JOIN analytics.clock USING (study, market, day);
