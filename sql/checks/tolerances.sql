-- Every threshold that the checks and comparisons use. One row; each column's comment gives its reason.
CREATE VIEW checks.tolerances AS
SELECT
    1e-4::DOUBLE AS power_mw,
    1e-3::DOUBLE AS price_usd_per_mwh,
    1e-2::DOUBLE AS money_usd_per_h,
    1e-7::DOUBLE AS relative,
    1e-3::DOUBLE AS smallest_served_mw,
    1e-2::DOUBLE AS smallest_change;
