-- Content of over 1 MiB has its first MiB in `bodies`, and the rest here, numbered from 1. Rows of `bodies` from before
-- this format stay whole. Besides documents, `bodies` now holds `part:DIGEST` for the log and `checkpoint:DIGEST`.
CREATE TABLE pieces (
    digest  TEXT NOT NULL,
    number  INTEGER NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (digest, number)
) STRICT;

-- How many bytes the edits come to with their parts; NULL where `edits` is all of them.
ALTER TABLE log ADD COLUMN size INTEGER;

-- The idempotency keys of changes that changed nothing, and so have no row in the log. `number` counts an owner's.
CREATE TABLE idle_keys (
    idempotency_key TEXT PRIMARY KEY,
    owner           TEXT NOT NULL,
    number          INTEGER NOT NULL,
    fingerprint     BLOB NOT NULL,
    receipt         TEXT NOT NULL
) STRICT;

CREATE INDEX idle_keys_by_owner ON idle_keys (owner, number);

-- SQLite keeps no checksums, but `PRAGMA integrity_check` compares each index with its table. So these second copies
-- show damage to whatever no hash covers.
CREATE INDEX copy_of_repository ON repository (id);
CREATE INDEX copy_of_receipts ON log (fingerprint, receipt) WHERE idempotency_key IS NOT NULL;
CREATE INDEX copy_of_idle_keys ON idle_keys (fingerprint, receipt);
CREATE INDEX copy_of_passwords ON passwords (hash);
CREATE INDEX copy_of_sessions ON sessions (expires_at);
CREATE INDEX copy_of_tokens ON tokens (scope, name, created_at, last_used_at);
CREATE INDEX copy_of_links ON links (expires_at);
CREATE INDEX copy_of_profiles ON profiles (attributes);
CREATE INDEX copy_of_demotions ON demotions (user_number);
