-- The bytes of all drawings in the cache, so that nobody has to add them up.
CREATE TABLE cache_size (bytes INTEGER NOT NULL) STRICT;
INSERT INTO cache_size SELECT coalesce(sum(bytes), 0) FROM cache;

CREATE TRIGGER cache_grows AFTER INSERT ON cache BEGIN
    UPDATE cache_size SET bytes = bytes + NEW.bytes;
END;
CREATE TRIGGER cache_changes AFTER UPDATE OF bytes ON cache BEGIN
    UPDATE cache_size SET bytes = bytes + NEW.bytes - OLD.bytes;
END;
CREATE TRIGGER cache_shrinks AFTER DELETE ON cache BEGIN
    UPDATE cache_size SET bytes = bytes - OLD.bytes;
END;
