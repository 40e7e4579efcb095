-- Generation and curtailment. One row a study, year, market and fuel. Curtailment is unused availability of the
-- generators that follow a series. Stores' inflow is the fuel 'Inflow', and what they spill is its curtailment.
CREATE VIEW analytics.generation_by_fuel AS
WITH sources AS (
    SELECT
        study, market, interval_start, results.fuel,
        dispatch_mw AS generation_mw,
        results.emission_factor,
        max_dispatch_mw AS available_mw,
        if(max_series_id IS NULL, 0, max_dispatch_mw - dispatch_mw) AS curtailed_mw
    FROM analytics.generator_results AS results
    JOIN inputs.generators USING (study, generator_id)
    UNION ALL
    SELECT study, market, interval_start, fuel, generation_mw, 0, inflow_yield_mw, spilled_yield_mw
    FROM analytics.inflow_generation
)

SELECT
    study,
    year(local_start) AS year,
    market,
    fuel,
    sum(generation_mw * duration_h) AS generation_mwh,
    sum(generation_mw * emission_factor * duration_h) AS emissions_t,
    sum(available_mw * duration_h) AS available_mwh,
    sum(curtailed_mw * duration_h) AS curtailed_mwh
FROM sources
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
