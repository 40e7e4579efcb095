-- Claimed, moved and real tonnes, as in `analytics.real_savings`. One row a sweep and member with comparable
-- intervals, for its carbon-aware market. Claimed and moved tonnes need each consumer's tonnes in both markets.
-- They are null for a member that was stored without those and without detail.
CREATE VIEW analytics.sweep_savings AS
-- Only the carbon-aware clearing knows who bids a carbon cost: the standard one may serve many sets of bids.
WITH consumers AS (
    SELECT sweep, member, participant_id AS consumer_id, has_carbon_term AS is_bidder
    FROM meta.sweep_members
    JOIN results.sweep_payments USING (sweep, clearing_id)
    WHERE market = 'carbon_aware' AND role = 'consumer'
),

energy AS (
    SELECT sweep, clearing_id, participant_id AS consumer_id, energy_mwh
    FROM results.sweep_payments
    WHERE role = 'consumer'
),

assigned AS (
    SELECT
        sweep,
        member,
        count(assigned_t) = count(*) AS has_tonnes,
        sum(CASE WHEN is_bidder THEN assigned_t ELSE 0 END * CASE market WHEN 'standard' THEN 1 ELSE -1 END)
            AS claimed_t,
        sum(CASE WHEN is_bidder THEN 0 ELSE assigned_t END * CASE market WHEN 'standard' THEN -1 ELSE 1 END)
            AS moved_t,
        sum(CASE WHEN is_bidder THEN energy_mwh ELSE 0 END) FILTER (market = 'standard')
            / nullif(sum(energy_mwh) FILTER (market = 'standard'), 0) AS bidding_share
    FROM meta.sweep_members
    JOIN consumers USING (sweep, member)
    JOIN energy USING (sweep, clearing_id, consumer_id)
    LEFT JOIN results.sweep_tonnes USING (sweep, clearing_id, consumer_id)
    WHERE market IN ('standard', 'carbon_aware')
    GROUP BY sweep, member
),

emitted AS (
    SELECT
        sweep,
        member,
        sum(duration_h) FILTER (market = 'standard') AS hours,
        sum(emissions_t) FILTER (market = 'standard') - sum(emissions_t) FILTER (market = 'carbon_aware') AS real_t
    FROM analytics.sweep_intervals
    WHERE is_comparable
    GROUP BY sweep, member
),

members AS (
    SELECT
        members.sweep,
        member,
        seed,
        point,
        map(swept_keys, swept_values) AS swept,
        CASE WHEN has_tonnes THEN assigned.claimed_t ELSE detail.claimed_t END AS claimed_t,
        CASE WHEN has_tonnes THEN assigned.moved_t ELSE detail.moved_t END AS moved_t,
        emitted.real_t,
        assigned.bidding_share,
        emitted.hours
    FROM meta.sweep_members AS members
    JOIN meta.sweeps USING (sweep)
    JOIN emitted USING (sweep, member)
    JOIN assigned USING (sweep, member)
    LEFT JOIN analytics.real_savings AS detail ON detail.study = detail_study AND detail.market = 'carbon_aware'
    WHERE members.market = 'carbon_aware'
)

SELECT
    members.*,
    CASE WHEN claimed_t > smallest_change * hours THEN real_t / claimed_t END AS real_share,
    claimed_t - moved_t - real_t AS left_in_stores_t
FROM members
CROSS JOIN checks.tolerances;
