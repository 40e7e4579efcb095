-- What adds up to the totals of `results.intervals`. One row a study, market, interval and entry.
CREATE VIEW ledger.totals AS
SELECT
    study, market, interval_start,
    sum(dispatch_mw) AS generation_mwh_per_h,
    sum(dispatch_mw * emission_factor) AS emissions_t_per_h,
    sum(variable_cost_usd_per_h + fixed_cost_usd_per_h) AS generation_cost_usd_per_h,
    sum(tax_usd_per_h) AS carbon_cost_usd_per_h,
    0::DOUBLE AS penalty_usd_per_h,
    sum(allowance_cost_usd_per_h) AS allowance_cost_usd_per_h
FROM analytics.generator_costs
JOIN inputs.generators USING (study, generator_id)
GROUP BY ALL
UNION ALL BY NAME
-- A generator's range below zero is a consumer, whose utility counts as avoided cost.
SELECT
    study, market, interval_start,
    sum(if(kind = 'generator', 0, utility * demand_mw)) AS utility_usd_per_h,
    sum(if(kind = 'generator', -utility * demand_mw, 0)) AS generation_cost_usd_per_h
FROM results.consumers
JOIN inputs.consumers USING (study, consumer_id)
GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, carbon_cost * emission_factor * assigned_mw AS carbon_cost_usd_per_h
FROM results.assignment
UNION ALL BY NAME
SELECT study, market, interval_start, link_cost_usd_per_h AS generation_cost_usd_per_h
FROM analytics.link_results;
