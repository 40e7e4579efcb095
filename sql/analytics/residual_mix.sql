-- The mix of what is left after contracts. One row a study, market, interval and region whose pool serves anyone.
CREATE VIEW analytics.residual_mix AS
SELECT
    study, market, interval_start, region,
    sum(assigned_mw * duration_h) AS pool_mwh,
    sum(assigned_mw * emission_factor * duration_h) AS pool_t,
    pool_t / pool_mwh AS intensity_t_per_mwh
FROM analytics.pool_assignment
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
