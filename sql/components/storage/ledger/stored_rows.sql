SELECT study, market, interval_start, 'storage' AS table_name, count(*) AS row_count
FROM results.storage GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'storage_classes' AS table_name, count(*) AS row_count
FROM results.storage_classes GROUP BY ALL;
