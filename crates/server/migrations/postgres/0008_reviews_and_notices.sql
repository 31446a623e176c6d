-- The tables of ../sqlite/0008_reviews_and_notices.sql, which describes them.

CREATE TABLE reviews (
    id              BIGINT PRIMARY KEY,
    charter         TEXT NOT NULL,
    acts            BIGINT NOT NULL,
    seal            BYTEA NOT NULL,
    closing         TEXT,
    proved_on       BIGINT,
    next_at         BIGINT,
    remind_at       BIGINT,
    idempotency_key TEXT UNIQUE
);

CREATE TABLE review_acts (
    review BIGINT NOT NULL,
    number BIGINT NOT NULL,
    act    TEXT NOT NULL,
    PRIMARY KEY (review, number)
);

ALTER TABLE repository ADD COLUMN review_changes BIGINT NOT NULL DEFAULT 0;

CREATE FUNCTION count_review_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE repository SET review_changes = review_changes + 1;
    RETURN NULL;
END $$;

CREATE TRIGGER count_review_changes AFTER INSERT OR UPDATE ON reviews
    FOR EACH ROW EXECUTE FUNCTION count_review_change();

CREATE TABLE notices (
    user_number BIGINT NOT NULL,
    id          BIGINT NOT NULL,
    dedup_key   TEXT,
    kind        TEXT NOT NULL,
    at          BIGINT NOT NULL,
    title       TEXT NOT NULL,
    detail      TEXT NOT NULL,
    link        TEXT NOT NULL,
    is_read     BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (user_number, id)
);

CREATE UNIQUE INDEX notices_by_key ON notices (dedup_key, user_number);
CREATE INDEX notices_by_age ON notices (at);

CREATE TABLE inboxes (
    user_number   BIGINT PRIMARY KEY,
    newest        BIGINT NOT NULL DEFAULT 0,
    changed       BIGINT NOT NULL DEFAULT 0,
    mailed        BIGINT NOT NULL DEFAULT 0,
    waiting_since BIGINT,
    mailing       BIGINT,
    attempts      BIGINT NOT NULL DEFAULT 0,
    retry_at      BIGINT NOT NULL DEFAULT 0
);

CREATE INDEX changed_inboxes ON inboxes (changed);
CREATE INDEX waiting_inboxes ON inboxes (waiting_since) WHERE waiting_since IS NOT NULL;

ALTER TABLE repository ADD COLUMN inbox_changes BIGINT NOT NULL DEFAULT 0;

CREATE TABLE watches (
    user_number BIGINT NOT NULL,
    element     BIGINT NOT NULL,
    PRIMARY KEY (user_number, element)
);

CREATE TABLE granters (
    ends_at     BIGINT NOT NULL,
    what        TEXT NOT NULL,
    user_number BIGINT NOT NULL,
    granted_at  BIGINT NOT NULL,
    PRIMARY KEY (ends_at, what, user_number)
);

CREATE TABLE end_warnings (
    ends_at     BIGINT NOT NULL,
    what        TEXT NOT NULL,
    user_number BIGINT NOT NULL,
    PRIMARY KEY (ends_at, what, user_number)
);

CREATE TABLE channels (
    name         TEXT PRIMARY KEY,
    seen_at      BIGINT NOT NULL,
    sender       TEXT NOT NULL DEFAULT '',
    leased_until BIGINT NOT NULL DEFAULT 0
);

CREATE TABLE deliveries (
    channel  TEXT NOT NULL,
    number   BIGINT NOT NULL,
    event    TEXT NOT NULL,
    kind     TEXT NOT NULL,
    at       BIGINT NOT NULL,
    attempts BIGINT NOT NULL DEFAULT 0,
    cause    TEXT NOT NULL DEFAULT '',
    due_at   BIGINT,
    body     TEXT NOT NULL,
    PRIMARY KEY (channel, number)
);

CREATE INDEX due_deliveries ON deliveries (channel, due_at, number);
