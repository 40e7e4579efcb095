-- Each version of each file that a study's feeds have held. One row a study, feed, file and hash.
CREATE TABLE meta.feed_files (
    study VARCHAR NOT NULL,
    feed VARCHAR NOT NULL,  -- The folder or pattern.
    file VARCHAR NOT NULL,  -- The file's path, from the feed's folder on.
    sha256 VARCHAR NOT NULL,  -- The hash of the file's bytes. Empty if it could not be opened.
    first_start TIMESTAMP,  -- The start of its first interval, on the study's clock.
    last_start TIMESTAMP,  -- The start of its last interval.
    fault VARCHAR,  -- Why it was refused, or the first of its values that cannot be used.
    run_id VARCHAR NOT NULL,  -- The run that first took in this version.
    is_present BOOLEAN NOT NULL  -- Whether the last run found this version in the feed.
);
