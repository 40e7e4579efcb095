-- What a consumer takes, is assigned and pays, beside all emissions, over the feasible intervals.
-- One row a sweep, member, market and consumer whose own bid is swept.
CREATE VIEW analytics.sweep_consumers AS
WITH clearings AS (
    SELECT sweep, clearing_id, sum(duration_h) AS hours, sum(emissions_t) / hours AS emissions_t_per_h
    FROM results.sweep_intervals
    WHERE status = 'optimal'
    GROUP BY sweep, clearing_id
)
SELECT
    sweep, member, market, seed, point, map(swept_keys, swept_values) AS swept, consumer_id, hours,
    energy_mwh / hours AS energy_mwh_per_h,
    assigned_t / hours AS assigned_t_per_h,
    payment_usd / hours AS payment_usd_per_h,
    emissions_t_per_h
FROM meta.sweep_members
JOIN meta.sweeps USING (sweep)
JOIN clearings USING (sweep, clearing_id)
JOIN results.sweep_tonnes USING (sweep, clearing_id)
JOIN results.sweep_payments USING (sweep, clearing_id)
WHERE role = 'consumer' AND participant_id = consumer_id;
