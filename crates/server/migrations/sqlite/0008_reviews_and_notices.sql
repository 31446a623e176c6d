-- Access reviews. Their items are worked out from the log, and are not stored. No row is ever deleted.
CREATE TABLE reviews (
    id              INTEGER PRIMARY KEY,
    -- As JSON: what is reviewed, on which revision, by whom and by when.
    charter         TEXT NOT NULL,
    -- How many rows it has in `review_acts`, and the SHA-256 chain over `charter` and those.
    acts            INTEGER NOT NULL,
    seal            BLOB NOT NULL,
    -- As JSON: who closed it, and the revision that records that. NULL while it is open.
    closing         TEXT,
    -- The revision on which every removal was seen to have taken effect.
    proved_on       INTEGER,
    -- In seconds since 1970: when the next of its series opens, and when its reviewers are next reminded.
    next_at         INTEGER,
    remind_at       INTEGER,
    idempotency_key TEXT UNIQUE
) STRICT;

CREATE INDEX copy_of_reviews ON reviews (acts, seal, closing, proved_on, next_at, remind_at);

-- Each decision and each passing-on, as JSON, numbered from 1. A later decision of the same line stands.
CREATE TABLE review_acts (
    review INTEGER NOT NULL,
    number INTEGER NOT NULL,
    act    TEXT NOT NULL,
    PRIMARY KEY (review, number)
) STRICT;

ALTER TABLE repository ADD COLUMN review_changes INTEGER NOT NULL DEFAULT 0;

CREATE TRIGGER count_opened_reviews AFTER INSERT ON reviews BEGIN
    UPDATE repository SET review_changes = review_changes + 1;
END;

CREATE TRIGGER count_changed_reviews AFTER UPDATE ON reviews BEGIN
    UPDATE repository SET review_changes = review_changes + 1;
END;
