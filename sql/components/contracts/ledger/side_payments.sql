-- A contract is a private matter, so uplift does not make good a loss on it.
SELECT
    study, market, interval_start, generator_id, consumer_id,
    contracts_usd_per_h AS side_payment_usd_per_h,
    false AS counts_in_uplift
FROM analytics.contract_payments;
