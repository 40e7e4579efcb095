-- One row a study and bus. Without delivery regions, all are in the region 'all'.
CREATE VIEW analytics.bus_regions AS
SELECT study, bus_id, coalesce(region, 'all') AS region, coalesce(island, 1) AS island
FROM inputs.buses
LEFT JOIN inputs.regions USING (study, bus_id);
