-- Which stored days a feed revised, and how their results moved. One row a study, run, day and market.
CREATE VIEW analytics.revised_days AS
SELECT
    revisions.study,
    feed_day AS day,
    market,
    runs.started_at AS revised_at,
    emissions_after_t - emissions_before_t AS emissions_change_t,
    cost_after_usd - cost_before_usd AS cost_change_usd,
    generation_after_mwh - generation_before_mwh AS generation_change_mwh,
    emissions_before_t,
    emissions_after_t,
    has_new_values,
    files,
    run_id,
    earlier_run_id
FROM meta.revisions
LEFT JOIN meta.runs USING (run_id);
