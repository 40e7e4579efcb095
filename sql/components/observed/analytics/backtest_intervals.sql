-- The standard market beside what was observed. A period is an interval, or a row of the observed file if that is longer.
-- One row a study, quantity and period that is observed and feasible throughout.
CREATE VIEW analytics.backtest_intervals AS
WITH intervals AS (
    SELECT study, interval_start, status, duration_h, emissions_t, coalesce(local_start, interval_start) AS local_start
    FROM results.intervals
    WHERE market = 'standard' AND study IN (SELECT study FROM inputs.observed)
),

by_fuel AS (
    SELECT study, interval_start, lower(fuel) AS fuel, sum(dispatch_mw) AS mw
    FROM results.generators
    JOIN inputs.generators USING (study, generator_id)
    WHERE market = 'standard' AND study IN (SELECT study FROM inputs.observed)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT study, interval_start, lower(fuel) AS fuel, generation_mw AS mw
    FROM analytics.inflow_generation
    WHERE market = 'standard'
),

fuels AS (
    SELECT DISTINCT study, quantity, unnest([lower(quantity)] || string_split(lower(quantity), ' + ')) AS fuel
    FROM (SELECT DISTINCT study, quantity FROM inputs.observed WHERE quantity NOT IN ('price', 'emissions'))
),

modelled AS (
    SELECT study, interval_start, quantity, sum(mw) AS value
    FROM by_fuel
    JOIN fuels USING (study, fuel)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT study, interval_start, 'emissions' AS quantity, emissions_t / duration_h AS value
    FROM intervals
    UNION ALL BY NAME
    -- Nodal prices count by the load that pays them.
    SELECT
        study, interval_start,
        'price' AS quantity,
        coalesce(sum(price * demand_mw) / nullif(sum(demand_mw), 0), avg(price)) AS value
    FROM results.consumers
    JOIN inputs.consumers USING (study, consumer_id)
    WHERE market = 'standard' AND kind <> 'generator' AND study IN (SELECT study FROM inputs.observed)
    GROUP BY study, interval_start
)

SELECT
    study,
    quantity,
    min(interval_start) AS interval_start,
    min(intervals.local_start) AS local_start,
    week(min(intervals.local_start)) AS iso_week,
    sum(intervals.duration_h) AS duration_h,
    weighted_avg(coalesce(modelled.value, 0), intervals.duration_h) AS modelled,
    any_value(observed.value) AS observed
FROM inputs.observed
JOIN intervals USING (study, interval_start)
LEFT JOIN modelled USING (study, interval_start, quantity)
GROUP BY study, quantity, period_start
HAVING bool_and(status = 'optimal');
