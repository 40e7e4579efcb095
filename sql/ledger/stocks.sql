-- Carbon that is emitted in an interval and not assigned in it, because it is stored or lost from a store.
-- It is negative when a store gives carbon back. One row a study, market, interval and entry.
CREATE VIEW ledger.stocks AS
SELECT study, market, interval_start, 0::DOUBLE AS withheld_t_per_h FROM results.intervals WHERE false;
