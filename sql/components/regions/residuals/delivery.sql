-- Claims stay within the ratings between regions, flow only to where they are worth the delivery price, and
-- never raise welfare. One row a study, market, interval or day, rule and border or transfer.
CREATE VIEW residuals.delivery AS
WITH gaps AS (
    SELECT
        study, market, interval_start, borders.region, other_region,
        max(abs(one.carbon_adjustment - other.carbon_adjustment)) AS widest_gap
    FROM results.borders
    JOIN results.pool_prices AS one USING (study, market, interval_start, region)
    JOIN results.pool_prices AS other USING (study, market, interval_start, is_stored, emission_factor)
    WHERE other.region = other_region
    GROUP BY ALL
),

tests AS (
    SELECT
        study, market, interval_start, 'regions ' || region || ' and ' || other_region AS subject,
        unnest([
            ('claims within the ratings (MW)', greatest(claimed_mw - coalesce(limit_mw, 0), 0), power_mw),
            (
                'delivery price × room left is zero ($/h)',
                abs(delivery_price) * least(abs(limit_mw - claimed_mw), 1000),
                money_usd_per_h
            ),
            ('no gain from sending more ($/MWh)', greatest(widest_gap - delivery_price, 0), price_usd_per_mwh)
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM analytics.border_results
    LEFT JOIN gaps USING (study, market, interval_start, region, other_region)
    CROSS JOIN checks.tolerances
    UNION ALL
    SELECT
        study, market, interval_start, 'from ' || from_region || ' to ' || to_region,
        unnest([
            ('claims not negative (MW)', greatest(-sent_mw, 0), power_mw),
            (
                'what is sent gains the delivery price ($/MWh)',
                CASE WHEN sent_mw > smallest_served_mw THEN abs(adjustment_difference - delivery_price) ELSE 0 END,
                price_usd_per_mwh
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM (
        SELECT *, least(from_region, to_region) AS region, greatest(from_region, to_region) AS other_region
        FROM analytics.transfer_results
    )
    LEFT JOIN results.borders USING (study, market, interval_start, region, other_region)
    CROSS JOIN checks.tolerances
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests
UNION ALL
SELECT
    study, market, min(interval_start), 'welfare at most that of one region ($/h)', 'market',
    greatest(sum(limited.welfare_usd - free.welfare_usd) / sum(duration_h), 0),
    min(money_usd_per_h) + min(relative) * abs(sum(free.welfare_usd)) / sum(duration_h)
FROM results.without_regions AS free
JOIN results.intervals AS limited USING (study, market, interval_start)
CROSS JOIN checks.tolerances
GROUP BY study, market, coalesce(limited.local_start, interval_start)::DATE;
