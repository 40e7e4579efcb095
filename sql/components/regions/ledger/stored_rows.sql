SELECT study, market, interval_start, 'borders' AS table_name, count(*) AS row_count
FROM results.borders GROUP BY ALL;
