SELECT study, 'storage' AS table_name, count(*) AS row_count FROM inputs.storage GROUP BY ALL
UNION ALL BY NAME
SELECT study, 'storage_classes' AS table_name, count(*) AS row_count
FROM analytics.generated_classes
JOIN inputs.storage USING (study)
GROUP BY ALL;
