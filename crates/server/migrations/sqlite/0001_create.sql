-- Times are Unix seconds. `user_number` is the number that a user keeps for life, never their name.

-- One row. `revocations` counts ended tokens, so that a server need read nothing else to trust those it remembers.
CREATE TABLE repository (
    id          TEXT NOT NULL,
    revocations INTEGER NOT NULL DEFAULT 0
) STRICT;

INSERT INTO repository (id) VALUES (lower(hex(randomblob(16))));

-- Append-only. `hash` is the SHA-256 of the previous row's hash and of this row from `revision` to `edits`.
CREATE TABLE log (
    revision        INTEGER PRIMARY KEY,
    at              INTEGER NOT NULL,
    actor           TEXT NOT NULL,
    reason          TEXT NOT NULL,
    summary         TEXT NOT NULL,
    hash            BLOB NOT NULL,
    idempotency_key TEXT UNIQUE,
    fingerprint     BLOB,
    receipt         TEXT,
    edits           BLOB NOT NULL
) STRICT;

-- The state at a revision. It only saves time: the log alone can rebuild it.
CREATE TABLE checkpoints (
    revision INTEGER PRIMARY KEY,
    state    BLOB NOT NULL
) STRICT;

-- The content of document versions, by its SHA-256 in hexadecimal.
CREATE TABLE bodies (
    digest  TEXT PRIMARY KEY,
    content BLOB NOT NULL
) STRICT;

CREATE TABLE passwords (
    user_number INTEGER PRIMARY KEY,
    hash        TEXT NOT NULL
) STRICT;

-- Sessions, tokens and links are found by the SHA-256 of a secret that is stored nowhere.
CREATE TABLE sessions (
    digest      BLOB PRIMARY KEY,
    user_number INTEGER NOT NULL,
    expires_at  INTEGER NOT NULL
) STRICT;

CREATE INDEX sessions_by_user ON sessions (user_number);

-- A token with no user is a service's.
CREATE TABLE tokens (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    digest       BLOB NOT NULL UNIQUE,
    user_number  INTEGER,
    name         TEXT NOT NULL,
    created_at   INTEGER NOT NULL,
    last_used_at INTEGER
) STRICT;

CREATE INDEX tokens_by_user ON tokens (user_number);

CREATE TRIGGER count_revocations AFTER DELETE ON tokens BEGIN
    UPDATE repository SET revocations = revocations + 1;
END;

CREATE TABLE links (
    user_number INTEGER PRIMARY KEY,
    digest      BLOB NOT NULL UNIQUE,
    expires_at  INTEGER NOT NULL
) STRICT;
