SELECT study, market, interval_start, 'contracts' AS table_name, count(*) AS row_count
FROM results.contracts GROUP BY ALL;
