-- Offer steps with the cost of the steps below. One row a study, generator and step.
CREATE VIEW analytics.offer_curves AS
SELECT
    study,
    generator_id,
    from_mw,
    to_mw,
    cost_usd_per_mwh,
    coalesce(
        sum(cost_usd_per_mwh * (to_mw - from_mw))
            OVER (steps ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING),
        0
    ) AS cost_below_usd_per_h,
    lag(position) OVER steps IS NULL AS is_first,
    lead(position) OVER steps IS NULL AS is_last
FROM inputs.offer_steps
WINDOW steps AS (PARTITION BY study, generator_id ORDER BY position);
