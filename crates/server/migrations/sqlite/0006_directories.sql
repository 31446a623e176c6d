-- Each directory that has been synced or is to be. Times are in seconds since 1970.
CREATE TABLE directories (
    name       TEXT PRIMARY KEY,
    -- The last sync's report as JSON, and what it would have imported if it is waiting for an administrator.
    report     TEXT,
    held       TEXT,
    -- When a sync last went through.
    synced_at  INTEGER,
    -- When the next is due; NULL unless a server has a schedule for it.
    due_at     INTEGER,
    -- While a server is syncing it, until when no other may start to. Otherwise 0.
    busy_until INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE INDEX copy_of_directories ON directories (report, held, synced_at, due_at, busy_until);
