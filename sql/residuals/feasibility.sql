-- Limits, ratings and nodal balance hold, and the assignment adds up to the power of each
-- class in each region, hence to the emissions. One row a study, market, interval, rule and participant, bus, branch or class.
CREATE VIEW residuals.feasibility AS
WITH supply_terms AS (
    SELECT study, market, interval_start, region, is_stored, emission_factor, pool_mw AS mw
    FROM analytics.supply_classes
    UNION ALL
    SELECT study, market, interval_start, region, is_stored, emission_factor, -assigned_mw
    FROM analytics.pool_assignment
),

demand_terms AS (
    SELECT study, market, interval_start, region, carbon_cost, pool_mw AS mw FROM analytics.demand_classes
    UNION ALL
    SELECT study, market, interval_start, region, carbon_cost, -assigned_mw FROM analytics.pool_assignment
),

errors AS (
    SELECT
        study, market, interval_start, 'dispatch within limits (MW)' AS rule,
        'generator ' || generator_id AS subject,
        greatest(min_dispatch_mw - dispatch_mw, dispatch_mw - max_dispatch_mw, 0) AS error
    FROM analytics.generator_results
    UNION ALL
    SELECT
        study, market, interval_start, 'demand within limits (MW)', 'consumer ' || consumer_id,
        greatest(min_demand_mw - demand_mw - lost_mw, demand_mw + lost_mw - max_demand_mw, 0)
    FROM analytics.consumer_results
    UNION ALL
    SELECT
        study, market, interval_start, 'flow within limits (MW)', 'branch ' || branch_id,
        greatest(min_flow_mw - flow_mw, flow_mw - max_flow_mw, 0)
    FROM results.branches
    JOIN inputs.branches AS lines USING (study, branch_id)
    UNION ALL
    SELECT
        study, market, interval_start, 'flow within the interval''s own limits (MW)', 'branch ' || branch_id,
        greatest(lowest_flow_mw - flow_mw, flow_mw - highest_flow_mw, 0)
    FROM results.branches
    JOIN analytics.varying_limits USING (study, interval_start, branch_id)
    UNION ALL
    SELECT study, market, interval_start, 'nodal balance (MW)', 'bus ' || bus_id, abs(sum(injection_mw))
    FROM ledger.power
    GROUP BY study, market, interval_start, bus_id
    UNION ALL
    SELECT
        study, market, interval_start, 'all dispatch assigned (MW)',
        'emission factor ' || emission_factor, abs(sum(mw))
    FROM supply_terms
    GROUP BY study, market, interval_start, region, is_stored, emission_factor
    UNION ALL
    SELECT
        study, market, interval_start, 'all demand assigned (MW)',
        'carbon cost ' || carbon_cost, abs(sum(mw))
    FROM demand_terms
    GROUP BY study, market, interval_start, region, carbon_cost
    UNION ALL
    SELECT
        study, market, interval_start, 'assigned power not negative (MW)',
        'emission factor ' || emission_factor || ', carbon cost ' || carbon_cost,
        greatest(-assigned_mw, 0)
    FROM analytics.pool_assignment
)

SELECT errors.*, power_mw AS tolerance
FROM errors
CROSS JOIN checks.tolerances;
