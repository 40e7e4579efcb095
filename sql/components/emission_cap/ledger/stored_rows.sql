SELECT study, market, interval_start, 'emission_cap' AS table_name, count(*) AS row_count
FROM results.emission_cap GROUP BY ALL;
