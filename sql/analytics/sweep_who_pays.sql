-- Each party's gain or loss against the standard market, under the bids and under the tax that gives
-- the same emissions. One row for each row of `analytics.sweep_equivalent_tax` and party.
CREATE VIEW analytics.sweep_who_pays AS
WITH bids AS (
    SELECT sweep, member, clearing_id AS bids_clearing_id
    FROM meta.sweep_members
    WHERE market = 'carbon_aware'
),

surpluses AS (
    SELECT sweep, bids_clearing_id, market, clearing_id, party, min(surplus_usd_per_h) AS usd_per_h
    FROM analytics.sweep_surplus
    JOIN bids USING (sweep, member)
    GROUP BY ALL
),

compared AS (
    SELECT
        sweep, member, seed, point, party, equivalent_tax, upper_weight,
        min(usd_per_h) FILTER (market = 'standard') AS standard,
        min(usd_per_h) FILTER (market = 'carbon_aware') AS with_bids,
        min(usd_per_h) FILTER (clearing_id = lower_clearing_id) AS at_lower_tax,
        min(usd_per_h) FILTER (clearing_id = upper_clearing_id) AS at_upper_tax
    FROM analytics.sweep_equivalent_tax
    JOIN bids USING (sweep, member)
    JOIN surpluses USING (sweep, bids_clearing_id)
    GROUP BY ALL
)

SELECT
    sweep,
    member,
    seed,
    point,
    party,
    equivalent_tax,
    with_bids - standard AS bids_gain_usd_per_h,
    at_lower_tax + upper_weight * (at_upper_tax - at_lower_tax) - standard AS tax_gain_usd_per_h
FROM compared;
