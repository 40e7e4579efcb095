-- What each participant pays or is paid, and keeps, side payments included. Where whole days clear, uplift is
-- the day's loss, spread over the intervals with a loss. A store that carries energy over midnight buys on one day
-- for another, so it has none. One row a study, market, interval and participant.
CREATE VIEW analytics.settlement AS
SELECT
    * EXCLUDE (market_surplus_usd, allowance_cost_usd),
    greatest(-market_surplus_usd, 0) AS uplift_usd,
    allowance_cost_usd
FROM analytics.positions
WHERE study IN (SELECT study FROM analytics.study_extensions WHERE NOT clears_whole_days)
UNION ALL
SELECT
    positions.* EXCLUDE (market_surplus_usd, allowance_cost_usd),
    if(carries_over, 0, greatest(-market_surplus_usd, 0)) * greatest(
        -sum(market_surplus_usd) OVER same_day / nullif(sum(greatest(-market_surplus_usd, 0)) OVER same_day, 0), 0
    ),
    allowance_cost_usd
FROM analytics.positions
JOIN analytics.clock USING (study, market, interval_start)
LEFT JOIN (
    SELECT study, 'storage' AS role, storage_id AS participant_id, cycle <> 'day' AS carries_over FROM inputs.storage
) USING (study, role, participant_id)
WHERE study IN (SELECT study FROM analytics.study_extensions WHERE clears_whole_days)
WINDOW same_day AS (PARTITION BY study, market, role, participant_id, clock.day);
