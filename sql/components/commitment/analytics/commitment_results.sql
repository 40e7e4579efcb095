-- States beside their limits and costs. One row a study, market, interval and committed unit.
CREATE VIEW analytics.commitment_results AS
SELECT * EXCLUDE (was_on, held_intervals) FROM analytics.unit_switches;
