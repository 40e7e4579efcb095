-- The most that may be claimed between two regions. One row a study and pair that branches join.
CREATE VIEW analytics.border_limits AS
SELECT
    study,
    least(one.region, other.region) AS region,
    greatest(one.region, other.region) AS other_region,
    sum(greatest(max_flow_mw, -min_flow_mw)) AS limit_mw
FROM inputs.branches
JOIN inputs.regions AS one USING (study)
JOIN inputs.regions AS other USING (study)
WHERE one.bus_id = from_bus_id AND other.bus_id = to_bus_id AND one.region <> other.region
GROUP BY ALL;
