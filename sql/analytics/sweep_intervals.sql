-- Totals over the hours that each interval stands for. One row a sweep, member, market and interval.
CREATE VIEW analytics.sweep_intervals AS
SELECT
    sweep,
    member,
    market,
    starts_at AS interval_start,
    totals.* EXCLUDE (
        sweep, clearing_id, starts_at, length_h, local_start, losses_mwh, lost_load_mwh, allowance_cost_usd
    ),
    bool_and(status = 'optimal') OVER (PARTITION BY sweep, member, starts_at) AS is_comparable,
    coalesce(totals.local_start, starts_at) AS local_start,
    losses_mwh,
    lost_load_mwh,
    allowance_cost_usd
FROM meta.sweep_members
JOIN results.sweep_intervals AS totals USING (sweep, clearing_id);
