-- States beside their limits and costs. One row a study, market, interval and committed unit.
CREATE VIEW analytics.commitment_results AS
SELECT
    states.*,
    units.* EXCLUDE (study, position, generator_id),
    is_on::INTEGER * on_cost_usd_per_h + is_start::INTEGER * start_cost_usd * 60 / interval_minutes
        AS commitment_cost_usd_per_h
FROM results.commitment AS states
JOIN inputs.commitment AS units USING (study, generator_id)
JOIN meta.studies USING (study);
