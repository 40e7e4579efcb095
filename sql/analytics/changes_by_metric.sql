-- The changed intervals in long form. So that intervals of uneven weight can be compared, each change is scaled to
-- the study's `interval_minutes`. One row a study, market, changed interval and metric.
CREATE VIEW analytics.changes_by_metric AS
SELECT study, market, interval_start, metric, amount * (interval_minutes / 60 / duration_h) AS change, duration_h
FROM (
    FROM analytics.interval_changes
    UNPIVOT (amount FOR metric IN (emissions_change_t, generation_cost_change_usd, generation_change_mwh))
)
JOIN meta.studies USING (study)
WHERE is_changed;
