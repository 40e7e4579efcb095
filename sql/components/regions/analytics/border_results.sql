-- Claims against their limit. One row a study, market, interval and pair of regions that branches join.
CREATE VIEW analytics.border_results AS
WITH claims AS (
    SELECT
        study, market, interval_start,
        least(from_region, to_region) AS region,
        greatest(from_region, to_region) AS other_region,
        sum(sent_mw) AS sent_mw
    FROM results.transfers
    GROUP BY ALL
)
SELECT
    study, market, interval_start, region, other_region,
    coalesce(sent_mw, 0) AS claimed_mw,
    limit_mw,
    delivery_price
FROM results.borders
FULL JOIN claims USING (study, market, interval_start, region, other_region)
LEFT JOIN analytics.border_limits USING (study, region, other_region);
