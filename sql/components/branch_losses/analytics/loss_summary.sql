-- Losses, and how far the solutions are from physics, over the intervals that are feasible in every market.
-- One row a study with losses or AC flow and market.
CREATE VIEW analytics.loss_summary AS
SELECT
    study,
    market,
    power_flow,
    count(*) AS intervals,
    sum(totals.losses_mwh) AS losses_mwh,
    sum(totals.losses_mwh) / nullif(sum(generation_mwh), 0) AS lost_share,
    sum(invented_mw * duration_h) AS invented_mwh,
    count(*) FILTER (invented_mw > smallest_change) AS inventing_intervals,
    max(cone_gap) AS largest_cone_gap,
    count(*) FILTER (cone_gap > 10 * relative) AS loose_intervals
FROM results.relaxations
JOIN analytics.interval_totals AS totals USING (study, market, interval_start)
CROSS JOIN checks.tolerances
WHERE is_comparable
GROUP BY ALL;
