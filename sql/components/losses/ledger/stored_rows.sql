SELECT study, market, interval_start, 'losses' AS table_name, count(*) AS row_count
FROM results.losses GROUP BY ALL;
