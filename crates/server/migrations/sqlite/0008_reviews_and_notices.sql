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

-- What each user, by number, has been told. Times here and below are in seconds since 1970.
CREATE TABLE notices (
    user_number INTEGER NOT NULL,
    id          INTEGER NOT NULL,
    -- A second notice under a user's same key is not stored.
    dedup_key   TEXT,
    kind        TEXT NOT NULL,
    at          INTEGER NOT NULL,
    title       TEXT NOT NULL,
    detail      TEXT NOT NULL,
    link        TEXT NOT NULL,
    is_read     INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (user_number, id)
) STRICT;

CREATE UNIQUE INDEX notices_by_key ON notices (dedup_key, user_number);
CREATE INDEX notices_by_age ON notices (at);

CREATE TABLE inboxes (
    user_number   INTEGER PRIMARY KEY,
    -- The id of their last notice, and `inbox_changes` as it was when their consoles last had to be told.
    newest        INTEGER NOT NULL DEFAULT 0,
    changed       INTEGER NOT NULL DEFAULT 0,
    -- The last notice that mail has dealt with, and since when later ones have been waiting.
    mailed        INTEGER NOT NULL DEFAULT 0,
    waiting_since INTEGER,
    -- The last notice of the mail that is being sent, how often that has been refused, and when it is tried again.
    mailing       INTEGER,
    attempts      INTEGER NOT NULL DEFAULT 0,
    retry_at      INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE INDEX changed_inboxes ON inboxes (changed);
CREATE INDEX waiting_inboxes ON inboxes (waiting_since) WHERE waiting_since IS NOT NULL;

ALTER TABLE repository ADD COLUMN inbox_changes INTEGER NOT NULL DEFAULT 0;

CREATE TABLE watches (
    user_number INTEGER NOT NULL,
    element     INTEGER NOT NULL,
    PRIMARY KEY (user_number, element)
) STRICT;

-- Who set each end that is to come, and who has been warned of it.
CREATE TABLE granters (
    ends_at     INTEGER NOT NULL,
    what        TEXT NOT NULL,
    user_number INTEGER NOT NULL,
    granted_at  INTEGER NOT NULL,
    PRIMARY KEY (ends_at, what, user_number)
) STRICT;

CREATE TABLE end_warnings (
    ends_at     INTEGER NOT NULL,
    what        TEXT NOT NULL,
    user_number INTEGER NOT NULL,
    PRIMARY KEY (ends_at, what, user_number)
) STRICT;

-- Where servers have been told to send: `mail`, and each webhook receiver under a digest of its address.
CREATE TABLE channels (
    name         TEXT PRIMARY KEY,
    -- When a server last ran that has it.
    seen_at      INTEGER NOT NULL,
    -- Which process sends on it, and until when no other may.
    sender       TEXT NOT NULL DEFAULT '',
    leased_until INTEGER NOT NULL DEFAULT 0
) STRICT;

-- The webhook events that each receiver has yet to take.
CREATE TABLE deliveries (
    channel  TEXT NOT NULL,
    number   INTEGER NOT NULL,
    event    TEXT NOT NULL,
    kind     TEXT NOT NULL,
    at       INTEGER NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    cause    TEXT NOT NULL DEFAULT '',
    -- NULL once it has been given up.
    due_at   INTEGER,
    body     TEXT NOT NULL,
    PRIMARY KEY (channel, number)
) STRICT;

CREATE INDEX due_deliveries ON deliveries (channel, due_at, number);
