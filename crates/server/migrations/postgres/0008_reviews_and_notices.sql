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
