-- What the feeds held of each day when a run last saw it. One row a study and day.
CREATE TABLE meta.feed_days (
    study VARCHAR NOT NULL,
    feed_day DATE NOT NULL,  -- The local day.
    status VARCHAR NOT NULL,  -- ready, held_back, missing, waiting, skipped, or gone if it is stored and its files have left.
    cause VARCHAR,  -- Why the day is not ready.
    files VARCHAR NOT NULL,  -- The files with rows on this day, in the order of the revision rule.
    sha256 VARCHAR NOT NULL  -- A hash of those files' hashes.
);
