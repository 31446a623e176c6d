-- The tables of ../sqlite/0005_pieces_and_idle_keys.sql, which describes them.

CREATE TABLE pieces (
    digest  TEXT NOT NULL,
    number  BIGINT NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (digest, number)
);

-- Compressing a piece would take many times as long as writing it, with the write lock held.
ALTER TABLE pieces ALTER COLUMN content SET STORAGE EXTERNAL;

ALTER TABLE log ADD COLUMN size BIGINT;

CREATE TABLE idle_keys (
    idempotency_key TEXT PRIMARY KEY,
    owner           TEXT NOT NULL,
    number          BIGINT NOT NULL,
    fingerprint     BYTEA NOT NULL,
    receipt         TEXT NOT NULL
);

CREATE INDEX idle_keys_by_owner ON idle_keys (owner, number);
