-- The latest explanation of each study's saving. One row an explained study.
CREATE TABLE meta.explanations (
    study VARCHAR NOT NULL,
    run_id VARCHAR NOT NULL,
    finished_at TIMESTAMP NOT NULL,
    solver VARCHAR NOT NULL,
    study_sha256 VARCHAR NOT NULL,
    sampled_days DATE[] NOT NULL,
    mean_carbon_cost DOUBLE NOT NULL,
    audited_solves INTEGER NOT NULL,
    searches_cut_short INTEGER NOT NULL
);
