SELECT study, 'commitment' AS table_name, count(*) AS row_count FROM inputs.commitment GROUP BY ALL;
