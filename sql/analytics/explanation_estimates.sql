-- Each figure of an explanation for the whole study. From a sample of days it is a regression estimate, which uses
-- the study's own saving on every day; from all days it is their sum. Infeasible intervals add nothing.
-- One row a study whose explanation is current, experiment, setting and figure.
CREATE VIEW analytics.explanation_estimates AS
WITH study_days AS (
    SELECT study, day, sum(standard_emissions_t - emissions_t) AS saving_t
    FROM analytics.explained_intervals
    GROUP BY ALL
),

whole AS (
    SELECT study, count(*) AS study_days, avg(saving_t) AS mean_saving_t
    FROM study_days
    GROUP BY study
),

sampled_days AS (
    SELECT
        study,
        experiment,
        setting,
        figure,
        day,
        coalesce(sum(value_t), 0) AS value_t,
        count(value_t) AS feasible,
        count(*) AS intervals
    FROM analytics.explanation_figures
    GROUP BY ALL
),

samples AS (
    SELECT
        study,
        experiment,
        setting,
        figure,
        count(*) AS days,
        sum(feasible) AS feasible,
        sum(intervals) AS intervals,
        avg(value_t) AS mean_t,
        avg(saving_t) AS sample_saving_t,
        var_pop(value_t) AS variance,
        covar_pop(value_t, saving_t) AS covariance,
        -- A saving that varies only by solver noise says nothing about the other days.
        CASE WHEN stddev_pop(saving_t) > 0.01 THEN var_pop(saving_t) END AS saving_variance
    FROM sampled_days
    JOIN study_days USING (study, day)
    GROUP BY ALL
),

fits AS (
    SELECT
        *,
        coalesce(covariance / saving_variance, 0) AS slope,
        mean_saving_t - sample_saving_t AS shift_t,
        greatest(variance - slope * covariance, 0) * days / greatest(days - 2, 1) AS residual_variance,
        -- The first term is the error of the mean, and the second that of the slope.
        1 / days - 1 / study_days + coalesce(shift_t ^ 2 / (days * saving_variance), 0) AS leverage
    FROM samples
    JOIN whole USING (study)
)

SELECT
    study,
    experiment,
    setting,
    figure,
    CASE WHEN feasible > 0 THEN study_days * (mean_t + slope * shift_t) END AS value_t,
    CASE
        WHEN feasible > 0 AND days = study_days THEN 0
        WHEN feasible > 0 THEN study_days * sqrt(residual_variance * leverage)
    END AS standard_error_t,
    days AS days_cleared,
    study_days,
    (intervals - feasible)::BIGINT AS intervals_left_out
FROM fits;
