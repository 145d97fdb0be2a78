-- The queue. Identical requests in flight share one row.
CREATE TABLE solves (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    graph_hash    TEXT NOT NULL,
    time_limit_ms INTEGER NOT NULL,
    -- No job joins a solve that is 'closing': its result is being handed out.
    state         TEXT NOT NULL CHECK (state IN ('queued', 'running', 'closing'))
) STRICT;

CREATE UNIQUE INDEX solves_in_flight ON solves (graph_hash, time_limit_ms) WHERE state <> 'closing';
CREATE INDEX solves_waiting ON solves (id) WHERE state = 'queued';

CREATE TABLE jobs (
    id         TEXT PRIMARY KEY,
    created_ms INTEGER NOT NULL,
    -- NULL until the job ends; until then its solve tells whether it is queued or running.
    outcome    TEXT CHECK (outcome IN ('succeeded', 'failed', 'cancelled')),
    solve_id   INTEGER REFERENCES solves (id) ON DELETE SET NULL,
    cached     INTEGER NOT NULL DEFAULT 0,
    -- JSON, all three.
    progress   TEXT,
    error      TEXT,
    layout     TEXT,
    -- The document that the request was read from, for formats that a layout is written back into.
    original   TEXT
) STRICT;

CREATE INDEX jobs_by_solve ON jobs (solve_id) WHERE solve_id IS NOT NULL;

-- What was sent, for as long as its job has not ended.
CREATE TABLE requests (
    job_id  TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    format  TEXT,
    options TEXT,
    body    BLOB NOT NULL
) STRICT;

-- Drawings of canonical graphs. They hold no user's text, and may be deleted at any time.
CREATE TABLE cache (
    graph_hash TEXT PRIMARY KEY,
    -- The longest time limit that the drawing answers.
    serves_ms  INTEGER NOT NULL,
    objective  REAL NOT NULL,
    drawing    TEXT NOT NULL
) STRICT;
