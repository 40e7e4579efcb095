-- Generators that share an emission factor. One row a study, market, interval and emission factor.
CREATE VIEW analytics.generator_classes AS
SELECT
    study,
    market,
    interval_start,
    emission_factor,
    sum(dispatch_mw) AS dispatch_mw,
    min(carbon_adjustment) AS lowest_adjustment,
    max(carbon_adjustment) AS highest_adjustment
FROM results.generators
JOIN inputs.generators AS units USING (study, generator_id)
GROUP BY ALL;
