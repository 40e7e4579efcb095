-- Load is lost exactly where its price reaches the cost of lost load, and never more than a consumer's minimum.
-- One row a study that may lose load, market, interval, rule and consumer or market.
CREATE VIEW residuals.lost_load AS
WITH consumers AS (
    SELECT
        *,
        greatest(min_demand_mw, 0) - lost_mw AS room_mw,
        price + coalesce(reactive_charge_usd_per_mwh, 0) - lost_load_cost AS shedding_gain
    FROM analytics.consumer_results
    LEFT JOIN inputs.lost_load AS costs USING (study)
    LEFT JOIN analytics.reactive_demand USING (study, market, interval_start, consumer_id, bus_id)
    WHERE lost_load_cost IS NOT NULL OR lost_mw <> 0
),

tests AS (
    SELECT
        study, market, interval_start, 'consumer ' || consumer_id AS subject,
        unnest([
            ('lost load between zero and the minimum (MW)', greatest(-lost_mw, -room_mw, 0), power_mw),
            (
                'no gain from losing more or less ($/MWh)',
                CASE WHEN if(shedding_gain > 0, room_mw, lost_mw) > smallest_served_mw THEN abs(shedding_gain) ELSE 0 END,
                price_usd_per_mwh
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM consumers
    CROSS JOIN checks.tolerances
    UNION ALL
    SELECT
        study, market, interval_start, 'market',
        ('the total is the sum of the consumers'' (MW)', abs(lost_load_mwh / duration_h - all_lost_mw), power_mw)
    FROM (SELECT study, market, interval_start, sum(lost_mw) AS all_lost_mw FROM consumers GROUP BY ALL)
    JOIN results.intervals USING (study, market, interval_start)
    CROSS JOIN checks.tolerances
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests;
