SELECT study, 'borders' AS table_name, count(*) AS row_count FROM analytics.border_limits GROUP BY ALL;
