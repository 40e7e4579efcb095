-- What each store moves and earns. One row a study, year, market and store.
CREATE VIEW analytics.storage_earnings AS
SELECT
    study,
    year(day) AS year,
    market,
    storage_id,
    sum(charge_mw * duration_h) AS charged_mwh,
    sum(discharge_mw * duration_h) AS discharged_mwh,
    sum(discharge_mw / discharge_efficiency / nullif(energy_mwh, 0) * duration_h) AS cycles,
    sum(discharge_mw * discharge_factor * duration_h) AS carried_t,
    sum((revenue_usd_per_h - own_cost_usd_per_h) * duration_h) AS profit_usd
FROM analytics.storage_results
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
