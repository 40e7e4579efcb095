SELECT study, consumer_id FROM inputs.daily_energy WHERE min_mw + min_share > 0;
