-- Changes that wait for someone else, and what became of them. No row is ever deleted. Times are in seconds since 1970.
CREATE TABLE requests (
    id              INTEGER PRIMARY KEY,
    -- Users by number.
    requester       INTEGER NOT NULL,
    decider         INTEGER,
    made_at         INTEGER NOT NULL,
    lapses_at       INTEGER NOT NULL,
    -- As JSON: the elements whose managers decide it, and what was asked for and why.
    places          TEXT NOT NULL,
    particulars     TEXT NOT NULL,
    -- As JSON: how it was closed. NULL while it waits, and if it has lapsed.
    outcome         TEXT,
    idempotency_key TEXT UNIQUE,
    fingerprint     BLOB NOT NULL,
    -- The SHA-256 of `change`, which is the actions as JSON, or empty where access was asked for.
    digest          BLOB NOT NULL,
    change          TEXT NOT NULL
) STRICT;

CREATE INDEX requests_by_requester ON requests (requester, made_at);
CREATE INDEX requests_by_decider ON requests (decider);
CREATE INDEX open_requests ON requests (lapses_at) WHERE outcome IS NULL;
CREATE INDEX copy_of_requests ON requests (lapses_at, places, particulars, outcome, fingerprint);

-- So that a server need read nothing else to know when to tell its consoles.
ALTER TABLE repository ADD COLUMN request_changes INTEGER NOT NULL DEFAULT 0;

CREATE TRIGGER count_made_requests AFTER INSERT ON requests BEGIN
    UPDATE repository SET request_changes = request_changes + 1;
END;

CREATE TRIGGER count_closed_requests AFTER UPDATE ON requests BEGIN
    UPDATE repository SET request_changes = request_changes + 1;
END;
