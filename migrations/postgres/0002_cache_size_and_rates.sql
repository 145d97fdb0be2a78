-- The bytes of all drawings in the cache are the sum of these rows. There are several, so that writers seldom meet.
CREATE TABLE cache_size (
    slot  integer PRIMARY KEY,
    bytes bigint NOT NULL
);

CREATE FUNCTION count_cache_bytes() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    growth bigint := 0;
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        UPDATE cache_size SET bytes = 0;
    END IF;
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        growth := growth + (SELECT coalesce(sum(bytes), 0) FROM added);
    END IF;
    IF TG_OP IN ('DELETE', 'UPDATE') THEN
        growth := growth - (SELECT coalesce(sum(bytes), 0) FROM removed);
    END IF;
    IF growth <> 0 THEN
        UPDATE cache_size SET bytes = bytes + growth WHERE slot = pg_backend_pid() % 16;
    END IF;
    RETURN NULL;
END
$$;

CREATE TRIGGER cache_grows AFTER INSERT ON cache
    REFERENCING NEW TABLE AS added EXECUTE FUNCTION count_cache_bytes();
CREATE TRIGGER cache_changes AFTER UPDATE ON cache
    REFERENCING OLD TABLE AS removed NEW TABLE AS added EXECUTE FUNCTION count_cache_bytes();
CREATE TRIGGER cache_shrinks AFTER DELETE ON cache
    REFERENCING OLD TABLE AS removed EXECUTE FUNCTION count_cache_bytes();
CREATE TRIGGER cache_empties AFTER TRUNCATE ON cache EXECUTE FUNCTION count_cache_bytes();

-- After the triggers, whose lock keeps the processes of the last version from writing meanwhile.
INSERT INTO cache_size SELECT slot, 0 FROM generate_series(0, 15) AS slot;
UPDATE cache_size SET bytes = (SELECT coalesce(sum(bytes), 0) FROM cache) WHERE slot = 0;

-- The requests a second that each API process has lately had from each tenant with a limit. They can be lost.
CREATE UNLOGGED TABLE rates (
    process  text NOT NULL,
    tenant   text NOT NULL,
    requests double precision NOT NULL,
    noted_ms bigint NOT NULL,
    PRIMARY KEY (process, tenant)
);
