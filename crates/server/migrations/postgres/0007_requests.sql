-- The table of ../sqlite/0007_requests.sql, which describes it.

CREATE TABLE requests (
    id              BIGINT PRIMARY KEY,
    requester       BIGINT NOT NULL,
    decider         BIGINT,
    made_at         BIGINT NOT NULL,
    lapses_at       BIGINT NOT NULL,
    places          TEXT NOT NULL,
    particulars     TEXT NOT NULL,
    outcome         TEXT,
    idempotency_key TEXT UNIQUE,
    fingerprint     BYTEA NOT NULL,
    digest          BYTEA NOT NULL,
    change          TEXT NOT NULL
);

CREATE INDEX requests_by_requester ON requests (requester, made_at);
CREATE INDEX requests_by_decider ON requests (decider);
CREATE INDEX open_requests ON requests (lapses_at) WHERE outcome IS NULL;

ALTER TABLE repository ADD COLUMN request_changes BIGINT NOT NULL DEFAULT 0;

CREATE FUNCTION count_request_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE repository SET request_changes = request_changes + 1;
    RETURN NULL;
END $$;

CREATE TRIGGER count_request_changes AFTER INSERT OR UPDATE ON requests
    FOR EACH ROW EXECUTE FUNCTION count_request_change();
