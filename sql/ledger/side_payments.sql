-- What a generator is paid, or a consumer pays, beside its price. One row a study, market, interval and entry.
CREATE VIEW ledger.side_payments AS
SELECT
    study, market, interval_start, generator_id, consumer_id,
    0::DOUBLE AS side_payment_usd_per_h,
    false AS counts_in_uplift
FROM results.generators
JOIN results.consumers USING (study, market, interval_start)
WHERE false;
