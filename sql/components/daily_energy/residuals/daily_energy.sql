-- Each day's energy is within its band, and has a price only at the band's end.
-- One row a study, market, day, rule and consumer with a band.
CREATE VIEW residuals.daily_energy AS
WITH days AS (
    SELECT
        study, market, min(interval_start) AS interval_start, consumer_id,
        avg(demand_mw - band.min_mw - band.min_share * coalesce(value_mw, 0)) AS above_low_mw,
        avg(band.max_mw + band.max_share * coalesce(value_mw, 0) - demand_mw) AS below_high_mw
    FROM results.consumers AS results
    JOIN inputs.daily_energy AS band USING (study, consumer_id)
    JOIN inputs.consumers AS bids USING (study, consumer_id)
    LEFT JOIN inputs.series USING (study, interval_start, series_id)
    GROUP BY study, market, consumer_id, results.interval_start::DATE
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
