-- The changed intervals in long form. One row a study, market, changed interval and metric.
CREATE VIEW analytics.changes_by_metric AS
SELECT study, market, interval_start, metric, change
FROM analytics.interval_changes
UNPIVOT (
    change FOR metric IN (emissions_change_t, generation_cost_change_usd, generation_change_mwh)
)
WHERE is_changed;
