-- What an explanation found in each interval. The tonnes are null where a variant that they need is infeasible.
-- One row a study whose explanation is current, experiment, setting, figure and sampled interval.
CREATE VIEW analytics.explanation_figures AS
WITH variants AS (
    SELECT
        study,
        experiment,
        -- The two markets with frozen demand make one comparison.
        CASE WHEN experiment = 'frozen_demand' THEN '' ELSE setting END AS setting,
        starts_at,
        any_value(emissions_t) FILTER (market = 'standard') AS standard_variant_t,
        any_value(emissions_t) FILTER (market = 'carbon_aware') AS variant_t,
        any_value(bidders_t) FILTER (market = 'standard') AS standard_bidders_t,
        any_value(bidders_t) FILTER (market = 'carbon_aware') AS bidders_t
    FROM results.explanation_intervals
    GROUP BY ALL
),

differences AS (
    SELECT
        *,
        standard_emissions_t - emissions_t AS study_saving_t,
        standard_variant_t - variant_t AS variant_saving_t,
        standard_variant_t - standard_emissions_t AS demand_first_t,
        emissions_t - variant_t AS demand_last_t,
        (demand_first_t + demand_last_t) / 2 AS demand_t
    FROM variants
    JOIN analytics.explained_intervals USING (study, starts_at)
),

figures AS (
    SELECT
        study,
        experiment,
        setting,
        starts_at,
        day,
        unnest(CASE experiment
            WHEN 'frozen_demand' THEN [
                {figure: 'demand', value_t: demand_t},
                {figure: 'dispatch', value_t: -study_saving_t - demand_t},
                {figure: 'demand_first', value_t: demand_first_t},
                {figure: 'demand_last', value_t: demand_last_t}
            ]
            WHEN 'without' THEN [
                {figure: 'real', value_t: variant_saving_t},
                {figure: 'added', value_t: study_saving_t - variant_saving_t}
            ]
            WHEN 'bidding_share' THEN [
                {figure: 'real', value_t: variant_saving_t},
                {figure: 'claimed', value_t: standard_bidders_t - bidders_t}
            ]
        END) AS found
    FROM differences
)

SELECT
    study,
    experiment,
    setting,
    found.figure AS figure,
    starts_at,
    found.value_t AS value_t,
    day
FROM figures;
