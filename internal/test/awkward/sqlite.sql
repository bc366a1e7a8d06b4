CREATE TABLE kinds (
	id INTEGER PRIMARY KEY, flag BOOLEAN, big BIGINT, ratio REAL, price DECIMAL(10,2), label NVARCHAR(20), uid UUID,
	day DATE, moment DATETIME, clock TIME, data BLOB, doc JSON, shape POINT, untyped,
	state TEXT NOT NULL DEFAULT 'new', twice INT GENERATED ALWAYS AS (length(label) * 2));
INSERT INTO kinds VALUES
	(1, 1, 9007199254740993, 0.1, 0.1, 'one', '00000000-0000-4000-8000-000000000001', '2024-01-31', '2024-01-31 09:00:00', '10:30:00', x'00ff', '{"a":1}', '(1,2)', 7, 'new'),
	(2, 0, -5, 2.5, 12345.67, 'two', '00000000-0000-4000-8000-000000000002', '1999-12-31', '2024-01-31T12:00:00+08:00', '23:00:00', x'616263', '[1,2]', '(3,4)', 'seven', 'old'),
	(3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'new'),
	(4, 1, 9007199254740992, 0.1, 0.1, 'One', '00000000-0000-4000-8000-000000000001', '2024-01-31', '2024-01-31T09:00:00Z', '10:30:00', x'', '5', '(1,2)', 7.5, 'new');

CREATE TABLE mismatch (id INTEGER PRIMARY KEY, n INTEGER, r REAL, d DECIMAL, s TEXT, b BLOB, at DATETIME, flag BOOLEAN, doc JSON);
INSERT INTO mismatch VALUES
	(1, 'many', 'n/a', 'free', x'ff00', 'text', 'yesterday', 'maybe', '{oops'),
	(2, 1.5, 9e999, 1e300, CAST(x'c328' AS TEXT), 5, 1706691600, 2, x'ff'),
	(3, x'01', x'02', x'03', 'a' || char(0) || 'b', 1.5, 2460340.875, 'true', 1.5),
	(4, '', '', '', '', '', '', '', ''),
	(5, 7, 7, 7, '7', x'07', '2024-01-31 09:00:00', 1, '7'),
	(6, NULL, -9e999, NULL, NULL, NULL, '0000-00-00 00:00:00', NULL, NULL);

CREATE TABLE null_key (code TEXT PRIMARY KEY, n INT);
INSERT INTO null_key VALUES (NULL, 1), ('a', 2), ('b', 3);
CREATE TABLE "no rowid" (id INTEGER PRIMARY KEY, owner REFERENCES PEOPLE, place REFERENCES Airport (CODE), lost REFERENCES gone (id), loose REFERENCES null_key (n)) WITHOUT ROWID;
CREATE TABLE counted (id INTEGER PRIMARY KEY AUTOINCREMENT);
CREATE VIEW broken AS SELECT * FROM gone;
CREATE VIRTUAL TABLE search USING fts5(body);
INSERT INTO search VALUES ('hello world');
