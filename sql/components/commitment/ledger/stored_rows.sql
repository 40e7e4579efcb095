SELECT study, market, interval_start, 'commitment' AS table_name, count(*) AS row_count
FROM results.commitment GROUP BY ALL;
