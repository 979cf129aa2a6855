-- A report that left the laboratory. Its file is known by its hash.
CREATE TABLE issued_reports (
    entry INTEGER PRIMARY KEY,
    sha256 TEXT NOT NULL UNIQUE,
    file TEXT NOT NULL,
    number TEXT NOT NULL,                   -- the laboratory's own
    revision TEXT NOT NULL,
    at REAL NOT NULL,
    approver TEXT NOT NULL,
    replaces TEXT REFERENCES issued_reports (sha256),
    reason TEXT NOT NULL,                   -- what was changed from that one, and why
    particulars TEXT NOT NULL               -- a JSON object: the customer and the sample
) STRICT;
CREATE INDEX issued_reports_by_number ON issued_reports (number);
CREATE INDEX issued_reports_by_replaces ON issued_reports (replaces);

-- The tests that each report rests on. The column is not named `procedure`, since a merge would
-- then count the row in the test's history, and find it in conflict with a later correction.
CREATE TABLE issued_tests (
    entry INTEGER PRIMARY KEY,
    report TEXT NOT NULL REFERENCES issued_reports (sha256),
    test TEXT NOT NULL REFERENCES procedures (id),
    subject INTEGER NOT NULL CHECK (subject IN (0, 1)), -- 0 for a run that a subject rests on
    row_count INTEGER NOT NULL              -- of the test's rows, when the report read them
) STRICT;
CREATE INDEX issued_tests_by_report ON issued_tests (report);
CREATE INDEX issued_tests_by_test ON issued_tests (test);
