-- How far from the best each day's commitment can be. One row a study with commitment, market and feasible day.
CREATE VIEW analytics.commitment_gaps AS
SELECT
    study, market, day, starts_free, gap_usd, allowed_gap_usd,
    gap_usd > allowed_gap_usd + money_usd_per_h AS reached_time_limit
FROM results.commitment_days
JOIN analytics.clock USING (study, market, interval_start)
CROSS JOIN checks.tolerances;
