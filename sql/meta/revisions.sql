-- A stored day's totals before and after a feed's run cleared it again. One row a study, run, day and market.
CREATE TABLE meta.revisions (
    study VARCHAR NOT NULL,
    run_id VARCHAR NOT NULL,  -- The run that cleared the day again.
    feed_day DATE NOT NULL,  -- The local day.
    market VARCHAR NOT NULL,
    earlier_run_id VARCHAR NOT NULL,  -- The run whose results were replaced.
    has_new_values BOOLEAN NOT NULL,  -- False if only a day that it is linked to changed.
    files VARCHAR NOT NULL,  -- The files with rows on this day, in the order of the revision rule.
    emissions_before_t DOUBLE,  -- The day's emissions before, t.
    emissions_after_t DOUBLE,  -- The day's emissions after, t.
    cost_before_usd DOUBLE,  -- The day's generation cost before, $.
    cost_after_usd DOUBLE,  -- The day's generation cost after, $.
    generation_before_mwh DOUBLE,  -- The day's generation before, MWh.
    generation_after_mwh DOUBLE  -- The day's generation after, MWh.
);
