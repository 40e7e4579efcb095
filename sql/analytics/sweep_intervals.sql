-- Totals over each interval's length. One row a sweep, member, market and interval.
CREATE VIEW analytics.sweep_intervals AS
SELECT
    sweep,
    member,
    market,
    starts_at AS interval_start,
    totals.* EXCLUDE (sweep, clearing_id, starts_at),
    bool_and(status = 'optimal') OVER (PARTITION BY sweep, member, starts_at) AS is_comparable
FROM meta.sweep_members
JOIN results.sweep_intervals AS totals USING (sweep, clearing_id);
