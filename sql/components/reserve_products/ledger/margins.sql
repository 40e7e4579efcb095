-- One more MW of output uses up room for upward reserve, and makes room for downward reserve.
SELECT study, market, interval_start, generator_id, footroom_price - headroom_price AS margin_usd_per_mwh
FROM results.reserve_margins;
