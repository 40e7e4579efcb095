-- The claimed and the real saving if the same share of every load bid a carbon cost: its own or, if it has none, the
-- bidders' mean. `carbonclear explain` fills it. One row a study whose explanation is current, and share.
CREATE VIEW analytics.bidding_curve AS
WITH points AS (
    SELECT
        study,
        setting::DOUBLE AS bidding_share,
        any_value(value_t) FILTER (figure = 'claimed') AS claimed_t,
        any_value(value_t) FILTER (figure = 'real') AS real_t,
        any_value(standard_error_t) FILTER (figure = 'claimed') AS claimed_error_t,
        any_value(standard_error_t) FILTER (figure = 'real') AS real_error_t,
        max(intervals_left_out) AS intervals_left_out
    FROM analytics.explanation_estimates
    WHERE experiment = 'bidding_share'
    GROUP BY study, setting

    UNION ALL BY NAME

    -- Without bidders the two markets are the same.
    SELECT
        study,
        0 AS bidding_share,
        0 AS claimed_t,
        0 AS real_t,
        0 AS claimed_error_t,
        0 AS real_error_t,
        0 AS intervals_left_out
    FROM analytics.explanations
    WHERE is_current
)

FROM points;
