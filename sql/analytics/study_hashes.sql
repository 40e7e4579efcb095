-- A hash that changes whenever a day of the study is added or cleared again. One row a study with results.
CREATE VIEW analytics.study_hashes AS
SELECT
    study,
    sha256(string_agg(sha256 || run_id, ' ' ORDER BY day)) AS study_sha256
FROM meta.blocks
GROUP BY study;
