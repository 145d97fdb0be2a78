-- Leases are timed by the database, so that the workers' clocks need not agree.
CREATE VIEW clock AS SELECT CAST(unixepoch('subsec') * 1000 AS INTEGER) AS now_ms;

-- A limit that is NULL is left to the service. The tenant '' owns the jobs of a service without keys.
CREATE TABLE tenants (
    name               TEXT PRIMARY KEY,
    most_rate          INTEGER,
    most_jobs          INTEGER,
    most_time_limit_ms INTEGER
) STRICT;

CREATE TABLE api_keys (
    id           TEXT PRIMARY KEY,
    tenant       TEXT NOT NULL REFERENCES tenants (name),
    key_hash     TEXT NOT NULL,
    token_secret TEXT NOT NULL,
    created_ms   INTEGER NOT NULL,
    revoked_ms   INTEGER
) STRICT;

ALTER TABLE jobs ADD COLUMN tenant TEXT NOT NULL DEFAULT '';
ALTER TABLE jobs ADD COLUMN ended_ms INTEGER;
ALTER TABLE jobs ADD COLUMN idempotency_key TEXT;
ALTER TABLE jobs ADD COLUMN request_hash TEXT;
-- Counting from now keeps the upgrade itself from expiring any job.
UPDATE jobs SET ended_ms = (SELECT now_ms FROM clock) WHERE outcome IS NOT NULL;
CREATE INDEX jobs_open ON jobs (tenant) WHERE outcome IS NULL;
CREATE INDEX jobs_by_age ON jobs (ended_ms);
CREATE UNIQUE INDEX jobs_by_idempotency_key ON jobs (tenant, idempotency_key) WHERE idempotency_key IS NOT NULL;

-- As it was admitted, which a tenant's cap may have made shorter than the default.
ALTER TABLE requests ADD COLUMN time_limit_ms INTEGER;

DROP TABLE solves;

-- The queue. Identical requests in flight share one row.
CREATE TABLE solves (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    work_key      TEXT NOT NULL UNIQUE,
    tenant        TEXT NOT NULL,
    -- Solves start in this order, which takes the tenants in turn.
    turn          INTEGER NOT NULL,
    queued_ms     INTEGER NOT NULL,
    started_ms    INTEGER,
    -- NULL while it is queued. Only the worker that knows it may write.
    lease         TEXT,
    renewed_ms    INTEGER,
    -- Workers that died while they held the lease.
    deaths        INTEGER NOT NULL DEFAULT 0,
    progress      TEXT,
    -- The best drawing so far is only made on request: `draft` answers the first `drafts_given` requests.
    drafts_wanted INTEGER NOT NULL DEFAULT 0,
    drafts_given  INTEGER NOT NULL DEFAULT 0,
    draft         TEXT
) STRICT;

CREATE INDEX solves_waiting ON solves (turn, id) WHERE lease IS NULL;
CREATE INDEX solves_waiting_by_tenant ON solves (tenant, turn) WHERE lease IS NULL;
CREATE INDEX solves_leased ON solves (renewed_ms) WHERE lease IS NOT NULL;

INSERT INTO solves (work_key, tenant, turn, queued_ms)
SELECT id, '', 0, created_ms FROM jobs WHERE outcome IS NULL ORDER BY rowid;
UPDATE jobs SET solve_id = (SELECT solves.id FROM solves WHERE work_key = jobs.id) WHERE outcome IS NULL;

ALTER TABLE cache ADD COLUMN bytes INTEGER NOT NULL DEFAULT 0;
ALTER TABLE cache ADD COLUMN used_ms INTEGER NOT NULL DEFAULT 0;
UPDATE cache SET bytes = length(drawing);
CREATE INDEX cache_by_use ON cache (used_ms, graph_hash, bytes);
