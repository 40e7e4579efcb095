-- Each day's energy is within its band, and has a price only at the band's end.
-- One row a study, market, day, rule and consumer with a band.
CREATE VIEW residuals.daily_energy AS
-- Lost load counts towards the band.
WITH demand AS (
    SELECT study, market, interval_start, consumer_id, demand_mw + coalesce(lost_mw, 0) AS demand_mw
    FROM results.consumers
    LEFT JOIN results.lost_load USING (study, market, interval_start, consumer_id)
),

days AS (
    SELECT
        study, market, min(interval_start) AS interval_start, consumer_id,
        sum((demand_mw - band.min_mw - band.min_share * coalesce(value_mw, 0)) * duration_h) / sum(duration_h)
            AS above_low_mw,
        sum((band.max_mw + band.max_share * coalesce(value_mw, 0) - demand_mw) * duration_h) / sum(duration_h)
            AS below_high_mw
    FROM demand
    JOIN analytics.clock USING (study, market, interval_start)
    JOIN inputs.daily_energy AS band USING (study, consumer_id)
    JOIN inputs.consumers AS bids USING (study, consumer_id)
    LEFT JOIN inputs.series USING (study, interval_start, series_id)
    GROUP BY study, market, consumer_id, day
),

tests AS (
    SELECT
        study, market, interval_start, 'consumer ' || consumer_id AS subject,
        unnest([
            ('mean demand within the daily band (MW)', -least(above_low_mw, below_high_mw, 0), power_mw),
            (
                'daily price × distance from its end of the band is zero ($/h)',
                abs(daily_price * CASE WHEN daily_price > 0 THEN below_high_mw ELSE above_low_mw END),
                money_usd_per_h
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM days
    FULL JOIN results.daily_energy USING (study, market, interval_start, consumer_id)
    CROSS JOIN checks.tolerances
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests;
