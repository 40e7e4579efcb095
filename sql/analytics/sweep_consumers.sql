-- What a consumer takes, is assigned, pays and keeps, beside the market's emissions and welfare, over the
-- feasible intervals. One row a sweep, member, market and consumer whose own bid is swept. A screen, whose key
-- is `case`, has a row for every consumer whose tonnes are stored.
CREATE VIEW analytics.sweep_consumers AS
WITH clearings AS (
    SELECT
        sweep,
        clearing_id,
        sum(duration_h) AS hours,
        sum(emissions_t) / hours AS emissions_t_per_h,
        sum(welfare_usd) / hours AS welfare_usd_per_h
    FROM results.sweep_intervals
    WHERE status = 'optimal'
    GROUP BY sweep, clearing_id
)
SELECT
    sweep, member, market, seed, point, map(swept_keys, swept_values) AS swept, consumer_id, hours,
    energy_mwh / hours AS energy_mwh_per_h,
    assigned_t / hours AS assigned_t_per_h,
    payment_usd / hours AS payment_usd_per_h,
    emissions_t_per_h,
    surplus_usd / hours AS surplus_usd_per_h,
    welfare_usd_per_h
FROM meta.sweep_members
JOIN meta.sweeps USING (sweep)
JOIN clearings USING (sweep, clearing_id)
JOIN results.sweep_tonnes USING (sweep, clearing_id)
JOIN results.sweep_payments USING (sweep, clearing_id)
WHERE role = 'consumer' AND participant_id = consumer_id AND list_has_any(swept_keys, [
    'case',
    'consumers.' || consumer_id || '.carbon_cost',
    'consumers.' || consumer_id || '.utility',
    'consumers.' || consumer_id || '.scale'
]);
