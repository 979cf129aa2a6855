-- Each revision of each product. Two benches may have made the same revision number, which the
-- definitions then tell apart. The one in force has the highest number, and then the latest time.
CREATE TABLE products (
    entry INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    revision INTEGER NOT NULL,
    at REAL NOT NULL,
    operator TEXT NOT NULL,
    reason TEXT NOT NULL,
    definition TEXT NOT NULL                -- a JSON object, whose hash is its fingerprint
) STRICT;

-- The revision that a test or a study used. It is an exact copy, so that a merge needs no other row.
CREATE TABLE products_used (
    entry INTEGER PRIMARY KEY,
    procedure TEXT NOT NULL UNIQUE REFERENCES procedures (id),
    revision INTEGER NOT NULL,
    definition TEXT NOT NULL
) STRICT;
