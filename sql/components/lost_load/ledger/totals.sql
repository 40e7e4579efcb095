-- The utility of lost load is missing from welfare already.
SELECT study, market, interval_start, (lost_load_cost - utility) * lost_mw AS penalty_usd_per_h
FROM results.lost_load
JOIN inputs.lost_load AS costs USING (study)
JOIN inputs.consumers USING (study, consumer_id);
