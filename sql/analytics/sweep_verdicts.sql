-- The checks' verdicts by member. One row a sweep, member, market and check that had rows to test.
CREATE VIEW analytics.sweep_verdicts AS
SELECT sweep, member, market, seed, point, check_name, rows_checked, violations, worst_error
FROM meta.sweep_members
JOIN meta.sweep_checks USING (sweep, clearing_id);
