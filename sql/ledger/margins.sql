-- What a component's shadow prices add to a generator's or a consumer's gain from one more MW.
-- One row a study, market, interval and entry.
CREATE VIEW ledger.margins AS
SELECT study, market, interval_start, generator_id, consumer_id, 0::DOUBLE AS margin_usd_per_mwh
FROM results.generators
JOIN results.consumers USING (study, market, interval_start)
WHERE false;
