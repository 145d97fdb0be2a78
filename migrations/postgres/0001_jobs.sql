-- The same tables as in ../sqlite, where the columns are explained.

CREATE VIEW clock AS SELECT (extract(epoch FROM statement_timestamp()) * 1000)::bigint AS now_ms;

CREATE TABLE tenants (
    name               text PRIMARY KEY,
    most_rate          bigint,
    most_jobs          bigint,
    most_time_limit_ms bigint
);

CREATE TABLE api_keys (
    id           text PRIMARY KEY,
    tenant       text NOT NULL REFERENCES tenants (name),
    key_hash     text NOT NULL,
    token_secret text NOT NULL,
    created_ms   bigint NOT NULL,
    revoked_ms   bigint
);

CREATE TABLE solves (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    work_key      text NOT NULL UNIQUE,
    tenant        text NOT NULL,
    turn          bigint NOT NULL,
    queued_ms     bigint NOT NULL,
    started_ms    bigint,
    lease         text,
    renewed_ms    bigint,
    deaths        bigint NOT NULL DEFAULT 0,
    progress      text,
    drafts_wanted bigint NOT NULL DEFAULT 0,
    drafts_given  bigint NOT NULL DEFAULT 0,
    draft         text
);

CREATE INDEX solves_waiting ON solves (turn, id) WHERE lease IS NULL;
CREATE INDEX solves_waiting_by_tenant ON solves (tenant, turn) WHERE lease IS NULL;
CREATE INDEX solves_leased ON solves (renewed_ms) WHERE lease IS NOT NULL;

CREATE TABLE jobs (
    id              text PRIMARY KEY,
    tenant          text NOT NULL,
    created_ms      bigint NOT NULL,
    ended_ms        bigint,
    outcome         text CHECK (outcome IN ('succeeded', 'failed', 'cancelled')),
    solve_id        bigint REFERENCES solves (id),
    cached          boolean NOT NULL DEFAULT false,
    idempotency_key text,
    request_hash    text,
    -- JSON, but not jsonb: that would reorder a caller's `data`, and cannot hold \u0000.
    progress        text,
    error           text,
    layout          text,
    original        text
);

CREATE INDEX jobs_by_solve ON jobs (solve_id) WHERE solve_id IS NOT NULL;
CREATE INDEX jobs_open ON jobs (tenant) WHERE outcome IS NULL;
CREATE INDEX jobs_by_age ON jobs (ended_ms);
CREATE UNIQUE INDEX jobs_by_idempotency_key ON jobs (tenant, idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TABLE requests (
    job_id        text PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    format        text,
    options       text,
    time_limit_ms bigint,
    body          bytea NOT NULL
);

CREATE TABLE cache (
    graph_hash text PRIMARY KEY,
    serves_ms  bigint NOT NULL,
    objective  double precision NOT NULL,
    bytes      bigint NOT NULL,
    used_ms    bigint NOT NULL,
    drawing    text NOT NULL
);

CREATE INDEX cache_by_use ON cache (used_ms, graph_hash, bytes);
