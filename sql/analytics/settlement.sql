-- What each participant pays or is paid, and keeps, side payments included. Where whole days clear, uplift is
-- the day's loss, spread over the intervals with a loss. One row a study, market, interval and participant.
CREATE VIEW analytics.settlement AS
SELECT * EXCLUDE (market_surplus_usd), greatest(-market_surplus_usd, 0) AS uplift_usd
FROM analytics.positions
WHERE study IN (SELECT study FROM analytics.study_extensions WHERE NOT clears_whole_days)
UNION ALL
SELECT
    * EXCLUDE (market_surplus_usd),
    greatest(-market_surplus_usd, 0) * greatest(
        -sum(market_surplus_usd) OVER day / nullif(sum(greatest(-market_surplus_usd, 0)) OVER day, 0), 0
    )
FROM analytics.positions
WHERE study IN (SELECT study FROM analytics.study_extensions WHERE clears_whole_days)
WINDOW day AS (PARTITION BY study, market, role, participant_id, interval_start::DATE);
