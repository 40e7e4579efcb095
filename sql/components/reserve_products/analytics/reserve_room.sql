-- The room that is left between a generator's limits and its output with all its reserve called.
-- One row a study, market, feasible interval and generator that may hold reserve.
CREATE VIEW analytics.reserve_room AS
WITH held AS (
    SELECT
        study, market, interval_start, generator_id,
        sum(reserve_mw) FILTER (direction = 'up') AS up_mw,
        sum(reserve_mw) FILTER (direction = 'down') AS down_mw
    FROM results.reserves
    JOIN inputs.reserve_products USING (study, product_id)
    GROUP BY ALL
)

SELECT
    study, market, interval_start, generator_id, min_dispatch_mw, max_dispatch_mw,
    max_dispatch_mw - dispatch_mw - coalesce(up_mw, 0) AS headroom_mw,
    dispatch_mw - coalesce(down_mw, 0) - min_dispatch_mw AS footroom_mw
FROM analytics.generator_results
SEMI JOIN inputs.reserve_units USING (study, generator_id)
LEFT JOIN held USING (study, market, interval_start, generator_id);
