-- The change in emissions from the standard to the carbon-aware market, split by clearing each market again with the
-- other's demand. The causes add up to the change unless intervals are left out. `carbonclear explain` fills it.
-- One row a study whose explanation is current, and cause.
CREATE VIEW analytics.saving_causes AS
SELECT
    study,
    figure AS cause,
    value_t AS change_t,
    standard_error_t,
    days_cleared,
    study_days,
    intervals_left_out
FROM analytics.explanation_estimates
WHERE figure IN ('demand', 'dispatch');
