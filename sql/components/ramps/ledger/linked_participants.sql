-- `checks.ramping` tests their losses over the day.
SELECT study, generator_id FROM inputs.ramps;
