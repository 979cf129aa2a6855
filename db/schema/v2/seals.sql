-- Readings are too many to chain one by one, so blocks of them are. A block is of one chamber and
-- one day. It holds the readings from `since` to `until` that no later block holds.
CREATE TABLE reading_seals (
    entry INTEGER PRIMARY KEY,
    chamber INTEGER NOT NULL,
    name TEXT NOT NULL,                     -- the chamber's
    day INTEGER NOT NULL,                   -- at / 86400
    since INTEGER NOT NULL,
    until INTEGER NOT NULL,
    hash TEXT NOT NULL,
    listed TEXT,                            -- if they lie among older readings: JSON [at, place]s
    source INTEGER,                         -- for a logger's file: its entry in reading_sources
    migrated_at REAL                        -- for readings from format 1: when they were sealed
) STRICT;
CREATE INDEX reading_seals_by_day ON reading_seals (chamber, day);
CREATE INDEX reading_seals_by_name ON reading_seals (name, chamber);

CREATE TABLE gap_seals (
    entry INTEGER PRIMARY KEY,
    chamber INTEGER NOT NULL,
    name TEXT NOT NULL,
    gaps TEXT NOT NULL                      -- a JSON list of [since, until, cause]
) STRICT;
CREATE INDEX gap_seals_by_chamber ON gap_seals (chamber);

-- Readings that were taken out of `readings`, exactly as they stood there.
CREATE TABLE withdrawn_readings (
    entry INTEGER PRIMARY KEY,
    chamber INTEGER NOT NULL,
    day INTEGER NOT NULL,
    readings TEXT NOT NULL  -- a JSON list of [at, place, hundredths, seconds, repeated, origin]
) STRICT;
CREATE INDEX withdrawn_readings_by_day ON withdrawn_readings (chamber, day);

-- Copies of the rows that await their seal. It is these that are sealed, so that a change made
-- meanwhile still shows. Only allfire's own connections make them: see db/seals.py.
CREATE TABLE unsealed_readings (
    name TEXT NOT NULL,
    chamber INTEGER NOT NULL,
    at INTEGER NOT NULL,
    place INTEGER NOT NULL,
    hundredths INTEGER NOT NULL,
    seconds INTEGER NOT NULL,
    repeated INTEGER NOT NULL,
    origin INTEGER NOT NULL
) STRICT;

CREATE TABLE unsealed_gaps (
    name TEXT NOT NULL,
    chamber INTEGER NOT NULL,
    since REAL NOT NULL,
    until REAL NOT NULL,
    cause TEXT NOT NULL
) STRICT;
INSERT INTO unsealed_gaps
SELECT name, id, since, until, cause FROM gaps JOIN chambers ON id = chamber;

-- The days of readings from format 1. They are sealed after the migration, a few at a time.
CREATE TABLE unsealed_days (
    chamber INTEGER NOT NULL,
    day INTEGER NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (chamber, day)
) STRICT, WITHOUT ROWID;
INSERT INTO unsealed_days
SELECT DISTINCT id, day, name FROM reading_days JOIN chambers ON id = chamber;

-- A monitor of format 1 may run on through the migration. Its rows are copied for it.
CREATE TABLE format_1_monitor (
    pid INTEGER NOT NULL
) STRICT;
INSERT INTO format_1_monitor SELECT pid FROM heartbeat WHERE pid IS NOT NULL;

CREATE TRIGGER format_1_monitor_reads AFTER INSERT ON readings
WHEN EXISTS (SELECT 1 FROM format_1_monitor JOIN heartbeat USING (pid))
BEGIN
    INSERT INTO unsealed_readings
    SELECT name, id, new.at, new.place, new.hundredths, new.seconds, new.repeated, new.origin
    FROM chambers WHERE id = new.chamber;
END;

CREATE TRIGGER format_1_monitor_misses AFTER INSERT ON gaps
WHEN EXISTS (SELECT 1 FROM format_1_monitor JOIN heartbeat USING (pid))
BEGIN
    INSERT INTO unsealed_gaps
    SELECT name, id, new.since, new.until, new.cause FROM chambers WHERE id = new.chamber;
END;

-- The migration changes no row of format 1, and sealing lengthens the trail. So audit_end gets a
-- second row, which is the one that is kept up to date from here on.
INSERT INTO audit_end SELECT entry FROM audit_end;
DROP TRIGGER IF EXISTS audit_ends;
CREATE TRIGGER audit_ends AFTER INSERT ON audit
BEGIN
    UPDATE audit_end SET entry = max(entry, new.entry)
    WHERE rowid = (SELECT max(rowid) FROM audit_end);
END;
