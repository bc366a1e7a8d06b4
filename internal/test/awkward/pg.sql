CREATE TYPE "Mood" AS ENUM ('sad', 'ok', 'Happy');
CREATE TYPE pair AS (x int, y text);
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE TABLE kinds (
	id serial PRIMARY KEY, flag boolean, big bigint, ratio real, price numeric(30,2), label varchar(20), uid uuid,
	day date, moment timestamptz, clock time, data bytea, doc json, shape point,
	state text NOT NULL DEFAULT 'new', twice int GENERATED ALWAYS AS (length(label) * 2) STORED,
	mood "Mood", moods "Mood"[], tags text[], scores int[], docb jsonb, stock positive, small smallint, code char(4),
	local timestamp, span interval, address inet, cash money, page xml, during int4range, bits bit(3), couple pair, words tsvector);
INSERT INTO kinds VALUES
	(DEFAULT, true, 9007199254740993, 0.1, 0.10, 'one', '00000000-0000-4000-8000-000000000001', '2024-01-31', '2024-01-31 09:00:00Z', '10:30', '\x00ff', '{"a":1}', '(1,2)', 'new', DEFAULT,
		'ok', '{ok,sad}', '{a,"b c"}', '{1,2}', '{"a":1}', 5, 1, 'ab', '2024-01-31 09:00', '1 day', '10.0.0.1', 1.5, '<a/>', '[1,5)', '101', '(1,x)', 'cat'),
	(DEFAULT, false, -5, 2.5, 1234567890123456789012.34, 'two', '00000000-0000-4000-8000-000000000002', '1999-12-31', '2024-01-31 12:00+08', '23:00', 'abc', '[1,2]', '(3,4)', 'old', DEFAULT,
		'Happy', '{}', '{}', '{3}', '[1,2]', 6, 2, 'abcd', '1999-12-31 23:59:59.5', '2 hours', '::1', 20, '<b/>', 'empty', '000', '(2,y)', 'dog');
INSERT INTO kinds DEFAULT VALUES;
INSERT INTO kinds (flag, big, ratio, price, label, uid, day, moment, clock, data, doc, mood, docb, code) VALUES
	(true, 9007199254740992, 0.1, 0.10, 'One', '00000000-0000-4000-8000-000000000001', '2024-01-31', '2024-01-31 09:00:00Z', '10:30', '', '5', 'sad', '5', 'ab');

CREATE TABLE extremes (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, f float8, n numeric, at timestamptz, day date, grid int[], doc jsonb, docs json[] DEFAULT ARRAY['{"a": 1}'::json], net cidr DEFAULT '10.0.0.0/8', area box DEFAULT '(1,1),(0,0)');
INSERT INTO extremes (f, n, at, day, grid, doc) VALUES
	('NaN', 'NaN', 'infinity', 'infinity', '{{1,2},{3,NULL}}', 'null'), ('Infinity', 1e-20, '-infinity', '0044-03-15 BC', '[0:1]={1,2}', '"text"'),
	('-Infinity', -1, '12000-01-01Z', '2024-01-31', NULL, NULL);

CREATE SCHEMA sales;
CREATE TABLE sales.post (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), author_id int REFERENCES people (id));
INSERT INTO sales.post VALUES ('00000000-0000-4000-8000-000000000001', 2);
CREATE TABLE sales.target (id int PRIMARY KEY, post_id uuid REFERENCES sales.post);
INSERT INTO sales.target VALUES (1, '00000000-0000-4000-8000-000000000001'), (2, NULL);

CREATE TABLE reading (id int PRIMARY KEY) PARTITION BY RANGE (id);
CREATE TABLE reading_low PARTITION OF reading FOR VALUES FROM (0) TO (100);
INSERT INTO reading VALUES (1);
CREATE MATERIALIZED VIEW snapshot AS SELECT name FROM people;
CREATE MATERIALIZED VIEW broken AS SELECT name FROM people WITH NO DATA;
CREATE TABLE no_columns ();
