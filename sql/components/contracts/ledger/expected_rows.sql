SELECT study, 'contracts' AS table_name, count(*) AS row_count FROM inputs.contracts WHERE is_deliverable GROUP BY ALL;
