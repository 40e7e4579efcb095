-- What each study has beyond the paper's market. One row a study.
CREATE VIEW analytics.study_extensions AS
WITH flags AS (
    SELECT
        study,
        study IN (SELECT study FROM inputs.storage) AS has_stores,
        study IN (SELECT study FROM inputs.daily_energy) AS has_daily_energy,
        study IN (SELECT study FROM inputs.ramps) AS has_ramps,
        study IN (SELECT study FROM inputs.commitment) AS has_commitment,
        study IN (SELECT study FROM inputs.contracts WHERE is_deliverable) AS has_contracts,
        study IN (SELECT study FROM inputs.regions) AS has_regions,
        study IN (SELECT study FROM inputs.windows) AS has_windows
    FROM meta.studies
)
SELECT
    *,
    has_stores OR has_daily_energy OR has_ramps OR has_commitment OR has_windows AS clears_whole_days,
    has_stores OR has_contracts OR has_regions AS has_pools
FROM flags;
