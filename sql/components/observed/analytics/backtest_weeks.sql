-- How well the standard market matches what was observed, in all ISO weeks, the odd ones and the even ones.
-- Every figure is weighted by hours. One row a study, choice of weeks and quantity.
CREATE VIEW analytics.backtest_weeks AS
WITH pairs AS (
    SELECT
        study, quantity, duration_h,
        unnest(['all', if(iso_week % 2 = 0, 'even', 'odd')]) AS weeks,
        modelled AS x,
        observed AS y
    FROM analytics.backtest_intervals
),

centred AS (
    SELECT
        *,
        x - sum(x * duration_h) OVER scored / sum(duration_h) OVER scored AS dx,
        y - sum(y * duration_h) OVER scored / sum(duration_h) OVER scored AS dy
    FROM pairs
    WINDOW scored AS (PARTITION BY study, weeks, quantity)
)

SELECT
    study,
    weeks,
    quantity,
    sum(x * duration_h) / if(quantity = 'price', sum(duration_h), 1) AS modelled,
    sum(y * duration_h) / if(quantity = 'price', sum(duration_h), 1) AS observed,
    100 * (modelled - observed) / nullif(abs(observed), 0) AS error_pct,
    weighted_avg(abs(x - y), duration_h) AS mean_absolute_error,
    -- A series that moves by no more than a solver's noise has no correlation.
    CASE WHEN least(max(x) - min(x), max(y) - min(y)) > min(smallest_change) THEN
        sum(dx * dy * duration_h) / sqrt(sum(dx * dx * duration_h) * sum(dy * dy * duration_h))
    END AS correlation,
    sum(duration_h) AS hours
FROM centred
CROSS JOIN checks.tolerances
GROUP BY study, weeks, quantity;
