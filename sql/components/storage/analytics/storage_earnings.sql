-- What each store moves and earns. One row a study, year, market and store.
CREATE VIEW analytics.storage_earnings AS
SELECT
    study,
    year(interval_start) AS year,
    market,
    storage_id,
    sum(charge_mw * interval_minutes) / 60 AS charged_mwh,
    sum(discharge_mw * interval_minutes) / 60 AS discharged_mwh,
    sum(discharge_mw / discharge_efficiency / energy_mwh * interval_minutes) / 60 AS cycles,
    sum(discharge_mw * discharge_factor * interval_minutes) / 60 AS carried_t,
    sum((revenue_usd_per_h - cost_usd_per_mwh * discharge_mw) * interval_minutes) / 60 AS profit_usd
FROM analytics.storage_results
JOIN meta.studies USING (study)
GROUP BY ALL;
