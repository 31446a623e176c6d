-- The table of ../sqlite/0006_directories.sql, which describes it.

CREATE TABLE directories (
    name       TEXT PRIMARY KEY,
    report     TEXT,
    held       TEXT,
    synced_at  BIGINT,
    due_at     BIGINT,
    busy_until BIGINT NOT NULL DEFAULT 0
);
