-- Each `results` table with a fixed size, and that size in a feasible interval. One row a study and table.
CREATE VIEW ledger.expected_rows AS
WITH classes AS (
    SELECT
        study,
        count(DISTINCT emission_factor)
            + count(DISTINCT emission_factor / (charge_efficiency * discharge_efficiency)) AS classes
    FROM analytics.generated_classes
    LEFT JOIN inputs.storage USING (study)
    WHERE study IN (SELECT study FROM analytics.study_extensions WHERE has_pools)
    GROUP BY study
)

SELECT study, 'generators' AS table_name, count(*) AS row_count FROM inputs.generators GROUP BY ALL
UNION ALL BY NAME
SELECT study, 'consumers' AS table_name, count(*) AS row_count FROM inputs.consumers GROUP BY ALL
UNION ALL BY NAME
SELECT study, 'buses' AS table_name, count(*) AS row_count FROM inputs.buses GROUP BY ALL
UNION ALL BY NAME
SELECT study, 'branches' AS table_name, count(*) AS row_count FROM inputs.branches GROUP BY ALL
UNION ALL BY NAME
SELECT study, 'pool_prices' AS table_name, count(DISTINCT region) * any_value(classes) AS row_count
FROM analytics.bus_regions
JOIN classes USING (study)
GROUP BY ALL;
