-- every column
SELECT `book`.`id`, `book`.`author_id`, `book`.`title`, `book`.`pages`, `book`.`rating`, `book`.`published` FROM `book` AS `book`

-- comparisons
SELECT `book`.`id` FROM `book` AS `book` WHERE ((`book`.`pages` > ? AND `book`.`title` <> ?) OR NOT ((`book`.`pages` >= ? AND `book`.`pages` <= ?)))
-- with 10, "x", 1, 2

-- nil is NULL
SELECT `book`.`id` FROM `book` AS `book` WHERE (`book`.`rating` IS NULL AND `book`.`rating` IS NOT NULL)

-- empty conditions
SELECT `book`.`id` FROM `book` AS `book` WHERE (1 = 1 AND 1 = 0 AND 1 = 0)

-- a time
SELECT `book`.`id` FROM `book` AS `book` WHERE `book`.`published` >= ?
-- with time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC)

-- a list
SELECT `book`.`id` FROM `book` AS `book` WHERE `book`.`pages` IN (?, ?, ?, ?)
-- with 1, 2, 3, 3

-- a list with NULL
SELECT `book`.`id` FROM `book` AS `book` WHERE (`book`.`rating` IS NULL OR `book`.`rating` IN (?))
-- with 1.5

-- a list of times
SELECT `book`.`id` FROM `book` AS `book` WHERE `book`.`published` IN (?, ?)
-- with time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC), time.Date(2020, time.March, 29, 12, 0, 0, 0, time.UTC)

-- a long list
SELECT `book`.`id` FROM `book` AS `book` WHERE `book`.`pages` IN (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
-- with 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64

-- text that respects case
SELECT `book`.`id` FROM `book` AS `book` WHERE ((`book`.`title` LIKE ? ESCAPE '!' AND CONVERT(`book`.`title` USING utf8mb4) COLLATE utf8mb4_bin LIKE ? ESCAPE '!') AND (CONVERT(`book`.`title` USING utf8mb4) COLLATE utf8mb4_bin LIKE ? ESCAPE '!'))
-- with "50!%%", "50!%%", "%é%"

-- text in any case
SELECT `book`.`id` FROM `book` AS `book` WHERE REPLACE(REPLACE(REPLACE(CONVERT(`book`.`title` USING utf8mb4) COLLATE utf8mb4_bin, ?, ?), ?, ?), ?, ?) LIKE ? ESCAPE '!'
-- with "A", "a", "B", "b", "C", "c", "a%b_c%"

-- bit tests
SELECT `book`.`id` FROM `book` AS `book` WHERE ((`book`.`pages` & ?) = (-1 & ?) AND (`book`.`pages` & ?) <> 0)
-- with 3, 3, 4

-- array conditions
-- refused: sesame: array conditions need a PostgreSQL array column

-- arithmetic
SELECT `book`.`id` FROM `book` AS `book` WHERE (((((`book`.`pages` + ?) * ?) DIV NULLIF(?, 0)) % NULLIF(?, 0)) = ? AND ((`book`.`pages` * ?) / NULLIF(CAST(? AS DECIMAL(65, 30)), 0)) > ?)
-- with 1, 2, 3, 4, 0, 1, "2.5", 1

-- functions
SELECT `book`.`id` FROM `book` AS `book` WHERE (CHAR_LENGTH(LOWER(TRIM(`book`.`title`))) > ? AND abs(`book`.`pages`) = ?)
-- with 3, 1

-- coalesce
SELECT `book`.`id` FROM `book` AS `book` WHERE (COALESCE(`book`.`published`, CAST(? AS DATETIME(6))) IS NOT NULL AND COALESCE(`book`.`pages`, ?) < ?)
-- with time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC), 0, 5

-- a raw fragment
SELECT `book`.`id` FROM `book` AS `book` WHERE (`book`.pages > ? AND `book`.`title`  NOT IN (?, ?) -- why
)
-- with 5, "a", "b"

-- named parameters
SELECT `book`.`id` FROM `book` AS `book` WHERE (pages BETWEEN ? AND ?)
-- with 1, 1099511627776

-- a path joins once
SELECT `book`.`id` FROM `book` AS `book` LEFT JOIN `author` AS `author` ON `author`.`id` = `book`.`author_id` LEFT JOIN `author` AS `mentor` ON `mentor`.`id` = `author`.`mentor_id` WHERE `mentor`.`name` = ? ORDER BY `author`.`name`
-- with "x"

-- any related row
SELECT `author`.`id` FROM `author` AS `author` WHERE EXISTS (SELECT 1 FROM `book` AS `book` WHERE `book`.`author_id` = `author`.`id` AND `book`.`pages` > ?)
-- with 500

-- all related rows
SELECT `author`.`id` FROM `author` AS `author` WHERE NOT EXISTS (SELECT 1 FROM `book` AS `book` WHERE `book`.`author_id` = `author`.`id` AND CASE WHEN `book`.`pages` > ? THEN 1 ELSE 0 END = 0)
-- with 500

-- through a junction
SELECT `author`.`id` FROM `author` AS `author` WHERE NOT (EXISTS (SELECT 1 FROM `book` AS `book` JOIN (`tag` AS `tag` JOIN `book_tag` AS `book_tag` ON `book_tag`.`tag_id` = `tag`.`id`) ON `book_tag`.`book_id` = `book`.`id` WHERE `book`.`author_id` = `author`.`id` AND `tag`.`name` = ?))
-- with "x"

-- through a shared row
SELECT `book`.`id` FROM `book` AS `book` WHERE EXISTS (SELECT 1 FROM `author` AS `author` JOIN `book` AS `t2` ON `t2`.`author_id` = `author`.`id` JOIN (`tag` AS `tag` JOIN `book_tag` AS `book_tag` ON `book_tag`.`tag_id` = `tag`.`id`) ON `book_tag`.`book_id` = `t2`.`id` WHERE `author`.`id` = `book`.`author_id` AND `tag`.`name` = ?)
-- with "x"

-- none through a shared row
SELECT `book`.`id` FROM `book` AS `book` WHERE NOT (EXISTS (SELECT 1 FROM `author` AS `author` JOIN `book` AS `t2` ON `t2`.`author_id` = `author`.`id` AND (`t2`.pages > 500) WHERE `author`.`id` = `book`.`author_id`))

-- through a shared row, by key
SELECT `book`.`id` FROM `book` AS `book` WHERE (`book`.`id` = ? AND EXISTS (SELECT 1 FROM `author` AS `author` JOIN `book` AS `t2` ON `t2`.`author_id` = `author`.`id` WHERE `author`.`id` = `book`.`author_id` AND `t2`.`pages` > ?))
-- with 1, 500

-- a count of related rows
SELECT `author`.`id` FROM `author` AS `author` ORDER BY (SELECT COUNT(*) FROM `comment` AS `comment` WHERE `comment`.`subject_id` = `author`.`id` AND `comment`.`subject_type` = ?) DESC
-- with "author"

-- a relation with join_on
SELECT `author`.`id` FROM `author` AS `author` JOIN `book` AS `book` ON `book`.`author_id` = `author`.`id` AND (`book`.pages > 500)

-- a join through a junction
SELECT `book`.`id` FROM `book` AS `book` LEFT JOIN (`tag` AS `tag` JOIN `book_tag` AS `book_tag` ON `book_tag`.`tag_id` = `tag`.`id`) ON `book_tag`.`book_id` = `book`.`id` ORDER BY `book`.`id`, `tag`.`id` LIMIT ?
-- with 5

-- a right join through a junction
SELECT `book`.`id` FROM `book` AS `book` RIGHT JOIN (`tag` AS `tag` LEFT JOIN `book_tag` AS `book_tag` ON `book_tag`.`tag_id` = `tag`.`id`) ON `book_tag`.`book_id` = `book`.`id`

-- a join to an alias
SELECT `author`.`id` FROM `author` AS `author` JOIN `author` AS `mentor` ON `mentor`.`id` = `author`.`mentor_id`

-- a path in ON
SELECT `author`.`id` FROM `author` AS `author` JOIN `book` AS `book` ON (SELECT `t2`.`name` FROM `author` AS `t2` WHERE `t2`.`id` = `book`.`author_id`) = ?
-- with "x"

-- a correlated subquery
SELECT `author`.`id` FROM `author` AS `author` WHERE EXISTS (SELECT (1) FROM `book` AS `book` WHERE `book`.`author_id` = `author`.`id`)

-- a paged subquery
SELECT `author`.`id` FROM `author` AS `author` WHERE `author`.`id` IN (SELECT * FROM (SELECT `book`.`id` AS c0 FROM `book` AS `book` ORDER BY `book`.`pages` DESC, `book`.`id` LIMIT ?) AS paged)
-- with 3

-- a scalar subquery
SELECT `author`.`id` FROM `author` AS `author` ORDER BY (SELECT COUNT(*) FROM `book` AS `book`)

-- an include
SELECT `book`.`id`, `book`.`author_id`, `book`.`title`, `book`.`pages`, `book`.`rating`, `book`.`published` FROM `book` AS `book` WHERE `book`.`author_id` IN (?, ?, ?, ?)

-- an ordered include
SELECT `book`.`id`, `book`.`author_id`, `book`.`title`, `book`.`pages`, `book`.`rating`, `book`.`published` FROM `book` AS `book` LEFT JOIN `author` AS `author` ON `author`.`id` = `book`.`author_id` WHERE `book`.`pages` > ? AND `book`.`author_id` IN (?, ?, ?, ?) ORDER BY `book`.`author_id`, `author`.`name`, `book`.`id`

-- a page for each parent
SELECT c0, c1, c2, c3, c4, c5 FROM (SELECT `book`.`id` AS c0, `book`.`author_id` AS c1, `book`.`title` AS c2, `book`.`pages` AS c3, `book`.`rating` AS c4, `book`.`published` AS c5, CAST(ROW_NUMBER() OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`id`) AS SIGNED) AS n FROM `book` AS `book` WHERE `book`.`author_id` IN (?, ?, ?, ?)) AS ranked WHERE n > ? AND n <= ? ORDER BY n

-- a polymorphic include
SELECT `comment`.`id`, `comment`.`subject_id`, `comment`.`subject_type` FROM `comment` AS `comment` WHERE `comment`.`subject_type` = ? AND `comment`.`subject_id` IN (?, ?, ?, ?)

-- an include through a junction
SELECT `tag`.`id`, `tag`.`name`, `book_tag`.`book_id` FROM `tag` AS `tag` JOIN `book_tag` AS `book_tag` ON `book_tag`.`tag_id` = `tag`.`id` WHERE `book_tag`.`book_id` IN (?)

-- an include by two columns
SELECT `vote`.`id`, `vote`.`book_id`, `vote`.`tag_id` FROM `vote` AS `vote` WHERE (`vote`.`book_id`, `vote`.`tag_id`) IN ((?, ?))

-- a page has a total order
SELECT `book`.`id` FROM `book` AS `book` ORDER BY `book`.`title` DESC, `book`.`id` LIMIT ? OFFSET ?
-- with 10, 20

-- an offset alone
SELECT `book`.`id` FROM `book` AS `book` ORDER BY `book`.`id` LIMIT 18446744073709551615 OFFSET ?
-- with 20

-- where NULL sorts
SELECT `book`.`id` FROM `book` AS `book` ORDER BY CASE WHEN `book`.`rating` IS NULL THEN 1 ELSE 0 END, `book`.`rating`, CASE WHEN `book`.`pages` IS NULL THEN 0 ELSE 1 END, `book`.`pages` DESC, RAND()

-- distinct times
SELECT DISTINCT `book`.`published` FROM `book` AS `book` ORDER BY `book`.`published` LIMIT ?
-- with 3

-- groups by an expression
SELECT MIN((`book`.`pages` DIV NULLIF(?, 0))), COUNT(*), AVG(CAST(`book`.`pages` AS DECIMAL(40, 16))) FROM `book` AS `book` GROUP BY (`book`.`pages` DIV NULLIF(?, 0)) HAVING (MIN((`book`.`pages` DIV NULLIF(?, 0))) > ? AND COUNT(*) > ?) ORDER BY MIN((`book`.`pages` DIV NULLIF(?, 0))) DESC
-- with 100, 100, 100, 1, 2, 100

-- raw columns and source
SELECT max(pages) + ? FROM book AS b WHERE `pages` > ?
-- with 1, 2

-- a lock
SELECT `book`.`id` FROM `book` AS `book` WHERE (SELECT `author`.`name` FROM `author` AS `author` WHERE `author`.`id` = `book`.`author_id`) = ? FOR UPDATE OF `book` SKIP LOCKED
-- with "x"

-- a shared lock
SELECT `book`.`id` FROM `book` AS `book` FOR SHARE OF `book` NOWAIT

-- First
SELECT `book`.`id` FROM `book` AS `book` ORDER BY `book`.`published`, `book`.`id` LIMIT 1

-- Find
SELECT `book`.`id` FROM `book` AS `book` WHERE `book`.`id` = ? LIMIT 1

-- Exists
SELECT (1) FROM `book` AS `book` WHERE `book`.`pages` > ? LIMIT 1

-- Count
SELECT COUNT(*) FROM `book` AS `book` WHERE `book`.`pages` > ?

-- a keyset page
SELECT `book`.`id`, `book`.`rating`, CAST(`book`.`published` AS CHAR) FROM `book` AS `book` ORDER BY `book`.`rating`, `book`.`published`, `book`.`id` LIMIT ?

-- aggregates
SELECT SUM(DISTINCT `book`.`pages`), COUNT(DISTINCT `book`.`rating`), MAX(`book`.`published`) FROM `book` AS `book`

-- aggregates of groups
SELECT COUNT(*), AVG(CAST(unpaged.c1 AS DECIMAL(40, 16))) FROM (SELECT `book`.`author_id` AS c0, SUM(`book`.`pages`) AS c1 FROM `book` AS `book` GROUP BY `book`.`author_id`) AS unpaged

-- first and last values
SELECT (SELECT `book`.`pages` FROM `book` AS `book` ORDER BY CASE WHEN `book`.`rating` IS NULL THEN 1 ELSE 0 END, `book`.`rating`, `book`.`id` LIMIT 1), (SELECT `book`.`pages` FROM `book` AS `book` ORDER BY CASE WHEN `book`.`rating` IS NULL THEN 0 ELSE 1 END, `book`.`rating` DESC, `book`.`id` DESC LIMIT 1), COUNT(*) FROM `book` AS `book`

-- a raw statement
SELECT * FROM book WHERE id  IN (?, ?, ?, ?) AND title <> '?' AND pages = ?

-- an insert
INSERT INTO `tag` (`id`, `name`) VALUES (?, ?), (?, ?)

-- an insert with its own key
INSERT INTO `author` (`id`, `name`, `mentor_id`) VALUES (?, ?, ?)

-- an insert that generates a key
INSERT INTO `author` (`name`) VALUES (?)

-- an upsert
BEGIN

-- an update of a row
UPDATE `book` AS `book` SET `author_id` = ?, `title` = ?, `pages` = ?, `rating` = ?, `published` = CASE WHEN `book`.`published` <= CAST(? AS DATETIME) THEN `book`.`published` ELSE ? END WHERE `book`.`id` = ?

-- an update by expression
UPDATE `book` AS `book` SET `author_id` = `book`.`pages`, `pages` = (`book`.`pages` + ?) WHERE `book`.`id` = ?

-- a swap
-- refused: sesame: MySQL cannot assign columns that read one another in one statement

-- an update by a path
UPDATE `book` AS `book` SET `pages` = ? WHERE (SELECT `author`.`name` FROM `author` AS `author` WHERE `author`.`id` = `book`.`author_id`) = ?

-- an update with a join
UPDATE `book` AS `book` SET `pages` = ? WHERE (`book`.`id`) IN (SELECT * FROM (SELECT DISTINCT `book`.`id` AS c0 FROM `book` AS `book` JOIN (`tag` AS `tag` JOIN `book_tag` AS `book_tag` ON `book_tag`.`tag_id` = `tag`.`id`) ON `book_tag`.`book_id` = `book`.`id` WHERE `book`.`id` = ?) AS chosen_keys)

-- a delete
DELETE `book` FROM `book` AS `book` WHERE `book`.`id` = ?

-- a paged delete
DELETE `book` FROM `book` AS `book` WHERE (`book`.`id`) IN (SELECT * FROM (SELECT `book`.`id` AS c0 FROM `book` AS `book` WHERE `book`.`pages` = ? ORDER BY `book`.`title`, `book`.`id` LIMIT ?) AS chosen_keys)

-- a delete that reads its table
DELETE `book` FROM `book` AS `book` WHERE (`book`.`id`) IN (SELECT * FROM (SELECT DISTINCT `book`.`id` AS c0 FROM `book` AS `book` WHERE `book`.`pages` IN (SELECT `t1`.`pages` FROM `book` AS `t1` WHERE `t1`.`id` = ?)) AS chosen_keys)

-- guards follow the conditions
SELECT `task`.`id` FROM `task` AS `task` WHERE (`task`.`title` = ? OR `task`.`id` = ?) AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ?
-- with "x", 1, 7, false, 7, true

-- lifted guards
SELECT `task`.`id` FROM `task` AS `task` WHERE NOT (`task`.`deleted_at` IS NULL)

-- guards on a path
SELECT `task`.`id` FROM `task` AS `task` LEFT JOIN `project` AS `project` ON `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ? WHERE `project`.`name` = ? AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ?
-- with false, 7, "x", 7

-- guards on a join
SELECT `project`.`id` FROM `project` AS `project` LEFT JOIN `task` AS `task` ON `task`.`project_id` = `project`.`id` AND `task`.`title` = ? AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ? WHERE (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?
-- with "x", 7, false, 7, true, false, 7

-- guards before a right join
SELECT `project`.`id` FROM (SELECT * FROM `project` AS `project` WHERE (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) AS `project` RIGHT JOIN (SELECT * FROM `task` AS `task` WHERE (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ?) AS `task` ON `task`.`project_id` = `project`.`id`
-- with false, 7, 7

-- guards before a cross join
SELECT `task`.`id` FROM `task` AS `task` CROSS JOIN (SELECT * FROM `project` AS `project` WHERE (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) AS `project` WHERE (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ?
-- with false, 7, 7

-- guards on related rows
SELECT `project`.`id` FROM `project` AS `project` WHERE EXISTS (SELECT 1 FROM `task` AS `task` WHERE `task`.`project_id` = `project`.`id` AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ? AND `task`.`title` = ?) AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?
-- with 7, false, 7, true, "x", false, 7

-- a subquery lifts its own guards
SELECT `project`.`id` FROM `project` AS `project` WHERE EXISTS (SELECT (1) FROM `task` AS `task` WHERE `task`.`org_id` = ?) AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?
-- with 7, false, 7

-- guards on an include
SELECT `task`.`id`, `task`.`org_id`, `task`.`project_id`, `task`.`title`, `task`.`version`, `task`.`deleted_at` FROM `task` AS `task` WHERE (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ? AND `task`.`project_id` IN (?)

-- guards on an upsert
BEGIN

-- a row with a version
UPDATE `task` AS `task` SET `org_id` = ?, `project_id` = ?, `title` = ?, `version` = (COALESCE(`task`.`version`, ?) + ?) WHERE (`task`.`id` = ? AND COALESCE(`task`.`version`, ?) = ?) AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ?

-- a soft delete
UPDATE `task` AS `task` SET `deleted_at` = ?, `version` = (COALESCE(`task`.`version`, ?) + ?) WHERE `task`.`title` = ? AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ?

-- a restore
UPDATE `project` AS `project` SET `archived` = ? WHERE NOT (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?

-- a forced delete
DELETE `project` FROM `project` AS `project` WHERE `project`.`org_id` = ?

-- an update with a stamp
UPDATE `drafts` AS `draft` SET `text` = ?, `updated` = ? WHERE `draft`.`id` = ?

-- an update of rows to values of their own
UPDATE `book` AS `book` SET `author_id` = ?, `title` = CASE WHEN `book`.`id` = ? THEN ? WHEN `book`.`id` = ? THEN ? ELSE `book`.`title` END, `rating` = CASE WHEN `book`.`id` = ? THEN ? WHEN `book`.`id` = ? THEN ? ELSE `book`.`rating` END WHERE `book`.`id` IN (?, ?)
-- with 7, 1, "a", 2, "b", 1, 4.25, 2, <nil>, 1, 2

-- a delete by composite keys
DELETE `book_tag` FROM `book_tag` AS `book_tag` WHERE (`book_tag`.`book_id`, `book_tag`.`tag_id`) IN ((?, ?), (?, ?))
-- with 1, 2, 1, 3

-- an insert of a new row
BEGIN

-- an upsert by expression
BEGIN

-- an upsert on a partial index
BEGIN

-- whether a new row is in a partial index
SELECT CASE WHEN `book`.`pages` > ? THEN 1 ELSE 0 END FROM (SELECT `book`.`pages` AS `pages` FROM `book` AS `book` WHERE 1 = 0 UNION ALL SELECT ?) AS `book`

-- the update of an upsert by expression
UPDATE `book` AS `book` SET `pages` = (`book`.`pages` + (?)) WHERE `book`.`title` = ?

-- a copy within a table
INSERT INTO `book` (`title`, `pages`, `rating`, `published`, `author_id`) SELECT `book`.`title`, `book`.`pages`, `book`.`rating`, `book`.`published`, ? FROM `book` AS `book` ORDER BY `book`.`title`, `book`.`id` LIMIT ?

-- a copy of distinct rows
INSERT INTO `tag` (`name`, `id`) SELECT c0, ? FROM (SELECT DISTINCT `book`.`title` AS c0 FROM `book` AS `book`) AS copied

-- guards on a copy
INSERT INTO `task` (`project_id`, `title`, `deleted_at`, `org_id`, `version`) SELECT `task`.`project_id`, `task`.`title`, `task`.`deleted_at`, ?, ? FROM `task` AS `task` WHERE (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ?

-- a copy of a recursion, with keys
INSERT /*+ SET_VAR(cte_max_recursion_depth = 4294967295) */ INTO `author` (`id`, `name`) SELECT (`author`.`id` + ?), ? FROM `author` AS `author` WHERE (`author`.`id`) IN (WITH RECURSIVE `reached` AS (SELECT `author`.`id` AS c0, `author`.`mentor_id` AS c1 FROM `author` AS `author` WHERE `author`.`id` = ? UNION SELECT `author`.`id`, `author`.`mentor_id` FROM `author` AS `author` JOIN `reached` AS `reached` ON `author`.`id` = `reached`.c1) SELECT c0 FROM `reached` AS `reached`)

-- a claim chooses its row
SELECT `task`.`id` FROM `task` AS `task` WHERE `task`.`title` = ? AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ? ORDER BY `task`.`project_id`, `task`.`id` LIMIT ? FOR UPDATE OF `task` SKIP LOCKED
-- with "x", 7, false, 7, true, 1

-- a claim changes its row
UPDATE `task` AS `task` SET `title` = ?, `version` = (COALESCE(`task`.`version`, ?) + ?) WHERE `task`.`id` IN (?) AND (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ?
-- with "y", 0, 1, 4, 7

-- a claim reads its row
SELECT `task`.`id`, `task`.`org_id`, `task`.`project_id`, `task`.`title`, `task`.`version`, `task`.`deleted_at` FROM `task` AS `task` WHERE `task`.`org_id` = ? AND `task`.`id` IN (?) FOR UPDATE OF `task`
-- with 7, 4

-- an update whose value reads its table
UPDATE (SELECT 1 UNION SELECT 1) AS computed_first STRAIGHT_JOIN `book` AS `book` SET `pages` = (SELECT MAX(`t1`.`pages`) FROM (SELECT * FROM `book` AS `t1` LIMIT 18446744073709551615) AS `t1`) WHERE (`book`.`id`) IN (SELECT * FROM (SELECT DISTINCT `book`.`id` AS c0 FROM `book` AS `book` WHERE `book`.`pages` = ?) AS chosen_keys)

-- Explain
EXPLAIN FORMAT=TREE SELECT `book`.`id` FROM `book` AS `book` WHERE `book`.`pages` = ?

-- a union of one table
SELECT `book`.`id`, `book`.`title` FROM (SELECT `book`.`id` AS `id`, `book`.`title` AS `title` FROM `book` AS `book` WHERE `book`.`pages` > ? UNION SELECT * FROM (SELECT `book`.`id` AS `id`, `book`.`title` AS `title` FROM `book` AS `book` ORDER BY `book`.`rating` DESC, `book`.`id` LIMIT ?) AS paged) AS `book` ORDER BY `book`.`title`, `book`.`id` LIMIT ?
-- with 500, 3, 10

-- a union of two tables
SELECT `book`.`id`, `book`.`title`, `book`.`kind` FROM (SELECT `book`.`id` AS `id`, `book`.`title` AS `title`, ? AS `kind`, 1 AS `part` FROM `book` AS `book` UNION ALL SELECT `author`.`id` AS `id`, `author`.`name` AS `title`, ? AS `kind`, 2 AS `part` FROM `author` AS `author`) AS `book` ORDER BY `book`.`id`, `book`.`part` LIMIT ?
-- with "book", "author", 10

-- an intersection and a difference
SELECT `book`.`id` FROM (SELECT `book`.`id` AS `id` FROM (SELECT `book`.`id` AS `id` FROM `book` AS `book` INTERSECT SELECT `book`.`id` AS `id` FROM `book` AS `book` WHERE `book`.`pages` > ?) AS `book` EXCEPT SELECT `book`.`id` AS `id` FROM `book` AS `book` WHERE `book`.`pages` > ?) AS `book`
-- with 1, 9

-- a union of guarded tables
SELECT `task`.`title` FROM (SELECT `task`.`title` AS `title` FROM `task` AS `task` WHERE (`task`.`deleted_at` IS NULL) AND `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ? UNION SELECT `task`.`title` AS `title` FROM `task` AS `task` WHERE `task`.`org_id` = ? AND (SELECT `project`.`open` FROM `project` AS `project` WHERE `project`.`id` = `task`.`project_id` AND (`project`.`archived` = ? OR `project`.`archived` IS NULL) AND `project`.`org_id` = ?) = ?) AS `task`
-- with 7, false, 7, true, 7, false, 7, true

-- a common table expression
WITH `totals` AS (SELECT `book`.`author_id` AS `author_id`, SUM(`book`.`pages`) AS `total` FROM `book` AS `book` GROUP BY `book`.`author_id`) SELECT `author`.`name`, `totals`.`total` FROM `author` AS `author` JOIN `totals` AS `totals` ON `totals`.`author_id` = `author`.`id` WHERE `totals`.`total` > (SELECT AVG(CAST(`book`.`total` AS DECIMAL(40, 16))) FROM `totals` AS `book`)

-- a source that refers to the query around it
SELECT `author`.`id` FROM `author` AS `author` WHERE EXISTS (SELECT (1) FROM (SELECT `t2`.`id` AS `id` FROM `book` AS `t2` WHERE `t2`.`author_id` = `author`.`id`) AS `book`)

-- a recursion
SELECT /*+ SET_VAR(cte_max_recursion_depth = 4294967295) */ `author`.`name` FROM `author` AS `author` WHERE (`author`.`id`) IN (WITH RECURSIVE `reached` AS (SELECT `author`.`id` AS c0, `author`.`mentor_id` AS c1 FROM `author` AS `author` WHERE `author`.`id` = ? UNION SELECT `author`.`id`, `author`.`mentor_id` FROM `author` AS `author` JOIN `reached` AS `reached` ON `author`.`id` = `reached`.c1) SELECT c0 FROM `reached` AS `reached`)
-- with 7

-- a recursion in a common table expression
WITH `mentors` AS (SELECT `author`.`name` AS `name`, `author`.`id` AS `c1` FROM `author` AS `author` WHERE (`author`.`id`) IN (WITH RECURSIVE `reached` AS (SELECT `author`.`id` AS c0, `author`.`mentor_id` AS c1 FROM `author` AS `author` WHERE `author`.`id` = ? UNION SELECT `author`.`id`, `author`.`mentor_id` FROM `author` AS `author` JOIN `reached` AS `reached` ON `author`.`id` = `reached`.c1) SELECT c0 FROM `reached` AS `reached`)) SELECT /*+ SET_VAR(cte_max_recursion_depth = 4294967295) */ `author`.`name` FROM `mentors` AS `author`
-- with 7

-- an update of a recursion
UPDATE /*+ SET_VAR(cte_max_recursion_depth = 4294967295) */ `author` AS `author` SET `name` = ? WHERE (`author`.`id`) IN (SELECT * FROM (SELECT DISTINCT `author`.`id` AS c0 FROM `author` AS `author` WHERE (`author`.`id`) IN (SELECT * FROM (SELECT DISTINCT `author`.`id` AS c0 FROM `author` AS `author` WHERE (`author`.`id`) IN (WITH RECURSIVE `reached` AS (SELECT `author`.`id` AS c0, `author`.`mentor_id` AS c1 FROM `author` AS `author` WHERE `author`.`id` = ? UNION SELECT `author`.`id`, `author`.`mentor_id` FROM `author` AS `author` JOIN `reached` AS `reached` ON `author`.`id` = `reached`.c1) SELECT c0 FROM `reached` AS `reached`)) AS chosen_keys)) AS chosen_keys)

-- a search
SELECT `book`.`id` FROM `book` AS `book` LEFT JOIN `author` AS `author` ON `author`.`id` = `book`.`author_id` WHERE ((CONVERT(`book`.`title` USING utf8mb4) COLLATE utf8mb4_bin REGEXP ? OR (`author`.`name` IS NOT NULL AND CONVERT(`author`.`name` USING utf8mb4) COLLATE utf8mb4_bin REGEXP ?)) AND (CONVERT(`book`.`title` USING utf8mb4) COLLATE utf8mb4_bin REGEXP ? OR (`author`.`name` IS NOT NULL AND CONVERT(`author`.`name` USING utf8mb4) COLLATE utf8mb4_bin REGEXP ?)))
-- with "(?s)50%", "(?s)50%", "(?s)[éÉ]", "(?s)[éÉ]"

-- a blank search
SELECT `book`.`id` FROM `book` AS `book` WHERE NOT (1 = 1)

-- a full-text search
-- refused: sesame: no server

-- a string in JSON
SELECT `book`.`id` FROM `book` AS `book` WHERE CASE WHEN JSON_VALID(`book`.`title`) THEN CASE WHEN JSON_TYPE(JSON_EXTRACT(`book`.`title`, ?)) = 'ARRAY' AND JSON_TYPE(JSON_EXTRACT(`book`.`title`, ?)) = 'STRING' THEN CONVERT(JSON_UNQUOTE(JSON_EXTRACT(`book`.`title`, ?)) USING utf8mb4) COLLATE utf8mb4_0900_bin END END = ?
-- with "$.\"a\\u0022b\"", "$.\"a\\u0022b\"[0]", "$.\"a\\u0022b\"[0]", "x"

-- numbers in JSON
SELECT `book`.`id` FROM `book` AS `book` WHERE CASE WHEN JSON_VALID((notes)) THEN CASE WHEN JSON_TYPE(JSON_EXTRACT((notes), ?)) IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL') THEN CASE WHEN ABS(JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) + 0e0) < 1e19 THEN CASE WHEN CAST(JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) AS DECIMAL(65, 30)) = FLOOR(CAST(JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) AS DECIMAL(65, 30))) AND CAST(JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) AS DECIMAL(65, 30)) BETWEEN -128 AND 127 THEN CAST(CAST(JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) AS DECIMAL(65, 30)) AS SIGNED) END END END END > ? ORDER BY CASE WHEN JSON_VALID((notes)) THEN CASE WHEN JSON_TYPE(JSON_EXTRACT((notes), ?)) IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL') THEN CASE WHEN ABS(JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) + 0e0) <= 1e+308 THEN JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) + 0e0 END END END
-- with "$.\"n\"", "$.\"n\"", "$.\"n\"", "$.\"n\"", "$.\"n\"", "$.\"n\"", 1, "$.\"f\"", "$.\"f\"", "$.\"f\""

-- a boolean in JSON
SELECT `book`.`id` FROM `book` AS `book` WHERE CASE WHEN JSON_VALID((notes)) THEN CASE WHEN JSON_TYPE(JSON_EXTRACT((notes), ?)) = 'BOOLEAN' THEN JSON_UNQUOTE(JSON_EXTRACT((notes), ?)) = 'true' END END = ?
-- with "$.\"b\"", "$.\"b\"", true

-- a time in JSON
-- refused: sesame: no server

-- any JSON
SELECT `book`.`id` FROM `book` AS `book` WHERE (CASE WHEN JSON_VALID((notes)) THEN CASE WHEN JSON_TYPE(JSON_EXTRACT((notes), ?)) <> 'NULL' THEN CONVERT(JSON_EXTRACT((notes), ?) USING utf8mb4) COLLATE utf8mb4_0900_bin END END IS NOT NULL AND CASE WHEN JSON_VALID((notes)) THEN CASE WHEN JSON_TYPE(JSON_EXTRACT((notes), ?)) = 'ARRAY' THEN CONVERT(JSON_EXTRACT((notes), ?) USING utf8mb4) COLLATE utf8mb4_0900_bin END END IS NULL)
-- with "$", "$", "$.\"list\"", "$.\"list\""

-- the start of a quarter
-- refused: sesame: no server

-- the start of an hour in a zone
-- refused: sesame: no server

-- a week's number
-- refused: sesame: no server

-- a weekday in a zone
-- refused: sesame: no server

-- a filter on a rank
SELECT `book`.`title`, `book`.`rank` FROM (SELECT `book`.`title` AS `title`, CAST(RANK() OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`pages` DESC) AS SIGNED) AS `rank`, `book`.`id` AS `c2` FROM `book` AS `book`) AS `book` WHERE `book`.`rank` <= ?
-- with 3

-- window functions
SELECT CAST(ROW_NUMBER() OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`pages` DESC, `book`.`id`) AS SIGNED), CAST(DENSE_RANK() OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`pages` DESC) AS SIGNED), CAST(NTILE(4) OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`pages` DESC, `book`.`id`) AS SIGNED), LAG(`book`.`pages`, 1) OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`pages` DESC, `book`.`id`) FROM `book` AS `book`

-- aggregates over a window
SELECT COUNT(*) OVER (), AVG(CAST(`book`.`pages` AS DECIMAL(40, 16))) OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`pages` DESC, `book`.`id` ROWS BETWEEN 2 PRECEDING AND CURRENT ROW), LAST_VALUE(`book`.`pages`) OVER (PARTITION BY `book`.`author_id` ORDER BY `book`.`pages` DESC, `book`.`id` ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) FROM `book` AS `book`

-- a condition as a value
SELECT CASE WHEN `book`.`pages` > ? THEN TRUE ELSE FALSE END FROM `book` AS `book`
-- with 500

-- groups by a CASE
SELECT MIN(CASE WHEN `book`.`pages` > ? THEN ? ELSE ? END) FROM `book` AS `book` GROUP BY CASE WHEN `book`.`pages` > ? THEN ? ELSE ? END ORDER BY MIN(CASE WHEN `book`.`pages` > ? THEN ? ELSE ? END)
-- with 500, "long", "short", 500, "long", "short", 500, "long", "short"

-- values and concatenation
SELECT CAST(? AS SIGNED), CAST(? AS DATETIME(6)), CONCAT_WS('', `book`.`title`, ?, `book`.`pages`) FROM `book` AS `book`
-- with 1, time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC), "/"

-- a CASE that is stored
UPDATE `book` AS `book` SET `title` = CASE WHEN `book`.`pages` > ? THEN ? ELSE ? END

