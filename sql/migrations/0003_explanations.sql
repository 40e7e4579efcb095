-- The tables of explanations are new, and an upgrade creates them from their files.
SELECT 3;
