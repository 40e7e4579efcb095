-- At its price everyone already has its best quantity: the maximum at a positive margin, the minimum
-- at a negative one. The prices of ramps and daily energy count in the margin, which proves it for the
-- whole day. One row a study, market, interval and consumer or offer step.
CREATE VIEW residuals.best_response AS
WITH ramp_terms AS (
    SELECT
        study, market, generator_id,
        unnest([interval_start, interval_start - to_minutes(interval_minutes)]) AS interval_start,
        unnest([-ramp_price, ramp_price]) AS term
    FROM results.ramps
    JOIN meta.studies USING (study)
),

ramp_margins AS (
    SELECT study, market, interval_start, generator_id, sum(term) AS ramp_margin FROM ramp_terms GROUP BY ALL
),

daily_prices AS (
    SELECT study, market, intervals.interval_start, consumer_id, daily_price
    FROM results.daily_energy AS days
    JOIN results.intervals USING (study, market)
    WHERE intervals.interval_start::DATE = days.interval_start::DATE
),

positions AS (
    SELECT
        study,
        market,
        interval_start,
        'generator ' || generator_id AS subject,
        price - cost_usd_per_mwh - carbon_tax * emission_factor
            - coalesce(extra_cost_usd_per_mwh, 0) + coalesce(ramp_margin, 0) AS margin,
        least(greatest(dispatch_mw, from_mw), to_mw) AS actual_mw,
        least(greatest(min_dispatch_mw, from_mw), to_mw) AS lowest_mw,
        least(greatest(max_dispatch_mw, from_mw), to_mw) AS highest_mw
    FROM analytics.generator_results
    JOIN inputs.offer_steps USING (study, generator_id)
    JOIN inputs.markets USING (study, market)
    LEFT JOIN analytics.varying_costs USING (study, interval_start, generator_id)
    LEFT JOIN ramp_margins USING (study, market, interval_start, generator_id)
    UNION ALL
    SELECT
        study, market, interval_start, 'consumer ' || consumer_id,
        utility - price - coalesce(daily_price, 0), demand_mw, min_demand_mw, max_demand_mw
    FROM analytics.consumer_results
    LEFT JOIN daily_prices USING (study, market, interval_start, consumer_id)
)

SELECT
    study,
    market,
    interval_start,
    'no gain from another quantity ($/h)' AS rule,
    subject,
    greatest(margin * (highest_mw - actual_mw), margin * (lowest_mw - actual_mw)) AS error,
    money_usd_per_h AS tolerance
FROM positions
CROSS JOIN checks.tolerances;
