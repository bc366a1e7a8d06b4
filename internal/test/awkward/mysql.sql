CREATE TABLE kinds (
	id int AUTO_INCREMENT PRIMARY KEY, flag boolean, big bigint, ratio float, price decimal(30,2), label varchar(20), uid char(36),
	day date, moment datetime(6), clock time, data blob, doc json, shape point,
	state varchar(10) NOT NULL DEFAULT 'new', twice int GENERATED ALWAYS AS (length(label) * 2) STORED,
	mood enum('sad', 'ok', 'Happy', 'it''s'), rights set('read', 'write'), huge bigint unsigned, bit1 bit(1), bits bit(12), born year,
	raw binary(2), legacy varchar(10) CHARACTER SET latin1);
INSERT INTO kinds VALUES
	(1, true, 9007199254740993, 0.1, 0.10, 'one', '00000000-0000-4000-8000-000000000001', '2024-01-31', '2024-01-31 09:00:00', '10:30', x'00ff', '{""a"":1}', POINT(1, 2), 'new', DEFAULT,
		'ok', 'read,write', 18446744073709551615, 1, 49, 2024, x'0001', 'é'),
	(2, false, -5, 2.5, 1234567890123456789012.34, 'two', '00000000-0000-4000-8000-000000000002', '1999-12-31', '2024-01-31 04:00:00', '-100:00', 'abc', '[1,2]', POINT(3, 4), 'old', DEFAULT,
		'Happy', 'write', 18446744073709551614, 0, 2049, 1999, 'ab', 'z');
INSERT INTO kinds (id) VALUES (3);
INSERT INTO kinds (id, flag, big, ratio, price, label, uid, day, moment, clock, data, doc, mood, huge) VALUES
	(4, true, 9007199254740992, 0.1, 0.10, 'One', '00000000-0000-4000-8000-000000000001', '2024-01-31', '2024-01-31 09:00:00', '10:30', '', '5', 'sad', 0);

SET @mode = @@sql_mode, sql_mode = '';
CREATE TABLE extremes (id bigint unsigned AUTO_INCREMENT PRIMARY KEY, day date, at datetime, stamp timestamp NULL, level tinyint(1));
INSERT INTO extremes VALUES
	(1, '0000-00-00', '0000-00-00 00:00:00', '0000-00-00 00:00:00', 5), (2, '2024-00-00', '2024-05-00 10:00:00', NULL, 1),
	(3, '0000-00-00', '0000-00-00 00:00:00', NULL, 0), (18446744073709551000, '2024-01-31', '2024-01-31 09:00:00', '2024-01-31 09:00:00', NULL);
SET sql_mode = @mode;

CREATE TABLE gone (id int);
CREATE VIEW broken AS SELECT * FROM gone;
DROP TABLE gone;
