-- The table of ../sqlite/0004_withdrawn_keys.sql, which describes it.

CREATE TABLE withdrawn_keys (
    idempotency_key TEXT PRIMARY KEY,
    user_number     BIGINT NOT NULL,
    withdrawn_at    BIGINT NOT NULL
);

CREATE INDEX withdrawn_keys_by_user ON withdrawn_keys (user_number, withdrawn_at);
