-- The histogram of emission changes over the changed intervals. One row a study, market and bin.
CREATE VIEW analytics.emission_change_distribution AS
SELECT study, market, bin_start AS bin_start_t, bin_end AS bin_end_t, intervals, share_pct
FROM analytics.change_distribution
WHERE metric = 'emissions_change_t';
