-- No other assignment costs less: both adjustments plus carbon cost × emission factor are never
-- negative, and are zero where power is assigned. One row a study, market, interval, rule and class or pair.
CREATE VIEW residuals.carbon_manager_optimality AS
-- Testing all pairs would grow as generators × consumers. But if the adjustment is convex in the
-- emission factor, each consumer's tightest pair is where its slope passes that consumer's carbon cost.
WITH curve AS (
    SELECT
        *,
        lag(emission_factor) OVER by_factor AS cleaner_factor,
        lag(lowest_adjustment) OVER by_factor AS cleaner_adjustment,
        lead(emission_factor) OVER by_factor AS dirtier_factor,
        lead(lowest_adjustment) OVER by_factor AS dirtier_adjustment,
        coalesce(
            (lowest_adjustment - dirtier_adjustment) / (dirtier_factor - emission_factor), '-infinity'
        ) AS tightest_from_cost
    FROM analytics.supply_classes
    WINDOW by_factor AS (PARTITION BY study, market, interval_start, region, is_stored ORDER BY emission_factor)
),

errors AS (
    SELECT
        study,
        market,
        interval_start,
        'adjustment convex in the emission factor ($/MWh)' AS rule,
        'emission factor ' || emission_factor AS subject,
        lowest_adjustment - cleaner_adjustment - (dirtier_adjustment - cleaner_adjustment)
            * (emission_factor - cleaner_factor) / (dirtier_factor - cleaner_factor) AS error
    FROM curve
    WHERE cleaner_factor IS NOT NULL AND dirtier_factor IS NOT NULL
    UNION ALL
    SELECT
        demand.study,
        demand.market,
        demand.interval_start,
        'adjustments + carbon cost × emission factor never negative ($/MWh)',
        'emission factor ' || emission_factor || ', carbon cost ' || carbon_cost,
        -(curve.lowest_adjustment + demand.lowest_adjustment + carbon_cost * emission_factor)
    FROM analytics.demand_classes AS demand
    JOIN (
        SELECT study, false AS is_stored FROM meta.studies UNION SELECT study, true FROM inputs.storage
    ) AS kinds USING (study)
    ASOF JOIN curve
        ON curve.study = demand.study
        AND curve.market = demand.market
        AND curve.interval_start = demand.interval_start
        AND curve.region = demand.region
        AND curve.is_stored = kinds.is_stored
        AND demand.carbon_cost >= curve.tightest_from_cost
    UNION ALL
    SELECT
        study,
        market,
        interval_start,
        'adjustments + carbon cost × emission factor zero where assigned ($/MWh)',
        'emission factor ' || emission_factor || ', carbon cost ' || carbon_cost,
        abs(
            curve.highest_adjustment + coalesce(demand.highest_adjustment, demand.lowest_adjustment)
            + carbon_cost * emission_factor
        )
    FROM analytics.pool_assignment
    JOIN curve USING (study, market, interval_start, region, is_stored, emission_factor)
    JOIN analytics.demand_classes AS demand USING (study, market, interval_start, region, carbon_cost)
    CROSS JOIN checks.tolerances
    WHERE assigned_mw > smallest_served_mw
)

SELECT errors.* REPLACE (greatest(error, 0) AS error), price_usd_per_mwh AS tolerance
FROM errors
CROSS JOIN checks.tolerances;
