-- Idempotency keys whose owner was told that nothing was committed under them. A request that arrives late is refused.
CREATE TABLE withdrawn_keys (
    idempotency_key TEXT PRIMARY KEY,
    user_number     INTEGER NOT NULL,
    withdrawn_at    INTEGER NOT NULL
) STRICT;

CREATE INDEX withdrawn_keys_by_user ON withdrawn_keys (user_number, withdrawn_at);
