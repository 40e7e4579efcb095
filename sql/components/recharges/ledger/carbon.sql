SELECT
    study,
    market,
    interval_start,
    region,
    unnest([false, true]) AS is_stored,
    0::DOUBLE AS emission_factor,
    unnest([recharge_mw, -recharge_mw]) AS pool_mw
FROM results.recharges;
