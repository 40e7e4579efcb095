-- The lowest carbon tax that gives the emissions of the consumers' bids, interpolated between the two
-- cleared taxes around it; the standard market counts as a tax of zero. The tax is null if none that was
-- cleared is high enough. One row a sweep with a tax and set of bids, under the first member that has it.
CREATE VIEW analytics.sweep_equivalent_tax AS
-- Members that share their carbon-aware clearing differ in nothing but the tax.
WITH members AS (
    SELECT
        *,
        max(clearing_id) FILTER (market = 'carbon_aware') OVER (PARTITION BY sweep, member) AS bids_clearing_id,
        array_to_string(
            list_filter(string_split(point, ' '), lambda part: NOT starts_with(part, 'markets.carbon_tax=')), ' '
        ) AS point_without_tax
    FROM analytics.sweep_members
    WHERE sweep IN (SELECT sweep FROM meta.sweep_members WHERE market = 'carbon_tax')
),

bids AS (
    SELECT
        sweep, seed, point_without_tax, bids_clearing_id,
        min(member) AS member,
        min(emissions_t_per_h) AS emissions_t_per_h,
        min(emissions_change_pct) AS emissions_change_pct
    FROM members
    WHERE market = 'carbon_aware' AND intervals > 0
    GROUP BY ALL
),

taxes AS (
    SELECT
        sweep, bids_clearing_id, carbon_tax,
        arg_min(clearing_id, market <> 'standard') AS clearing_id,
        arg_min(emissions_t_per_h, market <> 'standard') AS taxed_t_per_h
    FROM members
    WHERE market <> 'carbon_aware'
    GROUP BY ALL
),

brackets AS (
    SELECT
        sweep,
        bids_clearing_id,
        coalesce(lag(carbon_tax) OVER by_tax, carbon_tax) AS lower_tax,
        carbon_tax AS upper_tax,
        coalesce(lag(clearing_id) OVER by_tax, clearing_id) AS lower_clearing_id,
        clearing_id AS upper_clearing_id,
        coalesce(lag(taxed_t_per_h) OVER by_tax, taxed_t_per_h) AS lower_t_per_h,
        taxed_t_per_h AS upper_t_per_h
    FROM taxes
    WINDOW by_tax AS (PARTITION BY sweep, bids_clearing_id ORDER BY carbon_tax)
),

enough AS (
    SELECT
        sweep, member, lower_tax, upper_tax, lower_clearing_id, upper_clearing_id,
        CASE
            WHEN lower_t_per_h <= upper_t_per_h THEN 1
            ELSE least((lower_t_per_h - emissions_t_per_h) / (lower_t_per_h - upper_t_per_h), 1)
        END AS upper_weight
    FROM bids
    JOIN brackets USING (sweep, bids_clearing_id)
    CROSS JOIN checks.tolerances
    WHERE upper_t_per_h <= emissions_t_per_h + smallest_change
    QUALIFY row_number() OVER (PARTITION BY sweep, member ORDER BY upper_tax) = 1
)

SELECT
    sweep,
    member,
    seed,
    point_without_tax AS point,
    emissions_t_per_h,
    emissions_change_pct,
    lower_tax + upper_weight * (upper_tax - lower_tax) AS equivalent_tax,
    lower_tax,
    upper_tax,
    upper_weight,
    lower_clearing_id,
    upper_clearing_id
FROM bids
LEFT JOIN enough USING (sweep, member);
