SELECT study, 'losses' AS table_name, count(*) AS row_count
FROM inputs.consumers
WHERE study IN (
    SELECT study FROM inputs.branches WHERE efficiency <> 1
    UNION SELECT study FROM inputs.line_losses
    UNION SELECT study FROM inputs.ac_buses
)
GROUP BY ALL;
