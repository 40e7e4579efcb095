SELECT study, 'branch_losses' AS table_name, count(*) AS row_count FROM inputs.line_losses GROUP BY ALL
UNION ALL BY NAME
SELECT DISTINCT study, 'relaxations' AS table_name, 1 AS row_count FROM inputs.line_losses
UNION ALL BY NAME
SELECT study, 'price_parts' AS table_name, count(*) AS row_count
FROM inputs.buses SEMI JOIN inputs.line_losses USING (study) GROUP BY ALL;
