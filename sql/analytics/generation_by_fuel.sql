-- Generation and curtailment. One row a study, year, market and fuel.
-- Curtailment is unused availability of the generators that follow a series.
CREATE VIEW analytics.generation_by_fuel AS
SELECT
    study,
    year(interval_start) AS year,
    market,
    results.fuel,
    sum(dispatch_mw * interval_minutes) / 60 AS generation_mwh,
    sum(dispatch_mw * results.emission_factor * interval_minutes) / 60 AS emissions_t,
    sum(max_dispatch_mw * interval_minutes) / 60 AS available_mwh,
    coalesce(
        sum((max_dispatch_mw - dispatch_mw) * interval_minutes) FILTER (max_series_id IS NOT NULL), 0
    ) / 60 AS curtailed_mwh
FROM analytics.generator_results AS results
JOIN inputs.generators USING (study, generator_id)
JOIN meta.studies USING (study)
GROUP BY ALL;
