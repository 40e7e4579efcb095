-- Format 2 only adds tables, which an upgrade creates from their files.
SELECT 2;
