-- The members of each sweep, and the clearing that stands for each of their markets. Members share
-- a clearing when that market's inputs are equal. One row a sweep, member and market.
CREATE TABLE meta.sweep_members (
    sweep VARCHAR NOT NULL,
    member INTEGER NOT NULL,
    market VARCHAR NOT NULL,
    seed BIGINT,
    point VARCHAR NOT NULL,
    swept_values VARCHAR[] NOT NULL,
    carbon_tax DOUBLE NOT NULL,
    clearing_id VARCHAR NOT NULL,
    detail_study VARCHAR
);
