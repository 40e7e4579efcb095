-- An accounting split of the emission change: the change in generation valued at the standard market's average
-- intensity, and the remainder. It does not give causes, because the generators that respond are not average
-- ones; `carbonclear explain` finds causes by clearing again. One row a study, other market and comparable interval.
CREATE VIEW analytics.emission_change_split AS
SELECT
    study,
    changes.market,
    interval_start,
    emissions_change_t,
    coalesce(generation_change_mwh * emissions_t / nullif(generation_mwh, 0), 0) AS from_demand_t,
    emissions_change_t - from_demand_t AS from_dispatch_t
FROM analytics.interval_changes AS changes
JOIN results.intervals AS standard USING (study, interval_start)
WHERE standard.market = 'standard';
