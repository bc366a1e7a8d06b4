-- every column
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book"

-- comparisons
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."pages" > ? AND "book"."title" <> ?) OR NOT (("book"."pages" >= ? AND "book"."pages" <= ?)))
-- with 10, "x", 1, 2

-- nil is NULL
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."rating" IS NULL AND "book"."rating" IS NOT NULL)

-- empty conditions
SELECT "book"."id" FROM "book" AS "book" WHERE (1 = 1 AND 1 = 0 AND 1 = 0)

-- a time
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."published" >= ? OR likelihood("book"."published" < '', 0.000001)) AND CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END >= ?)
-- with "2020-02-28", 1582977600000000

-- a list
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."pages" IN (?, ?, ?, ?)
-- with 1, 2, 3, 3

-- a list with NULL
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."rating" IS NULL OR "book"."rating" IN (?))
-- with 1.5

-- a list of times
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."published" >= ? OR likelihood("book"."published" < '', 0.000001)) AND "book"."published" < ? AND CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END IN (?, ?))
-- with "2020-02-28", "2020-03-31", 1582977600000000, 1585483200000000

-- a long list
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."pages" IN (SELECT +(value) FROM json_each(?))
-- with "[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35,36,37,38,39,40,41,42,43,44,45,46,47,48,49,50,51,52,53,54,55,56,57,58,59,60,61,62,63,64]"

-- text that respects case
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."title" GLOB ? AND (CASE "book"."title" GLOB ? WHEN 1 THEN 1 WHEN 0 THEN 0 END))
-- with "50%*", "*é*"

-- text in any case
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."title" GLOB ? AND CASE "book"."title" GLOB ? WHEN 1 THEN 1 WHEN 0 THEN 0 END)
-- with "[aA]*", "[aA]*[bB]?[cC]*"

-- bit tests
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."pages" & ?) = (-1 & ?) AND ("book"."pages" & ?) <> 0)
-- with 3, 3, 4

-- array conditions
-- refused: sesame: array conditions need a PostgreSQL array column

-- arithmetic
SELECT "book"."id" FROM "book" AS "book" WHERE ((((("book"."pages" + ?) * ?) / NULLIF(?, 0)) % NULLIF(?, 0)) = ? AND (("book"."pages" * ?) * 1.0 / NULLIF(?, 0)) > ?)
-- with 1, 2, 3, 4, 0, 1, 2.5, 1

-- functions
SELECT "book"."id" FROM "book" AS "book" WHERE (LENGTH(LOWER(TRIM("book"."title"))) > ? AND abs("book"."pages") = ?)
-- with 3, 1

-- coalesce
SELECT "book"."id" FROM "book" AS "book" WHERE (COALESCE("book"."published", ?) IS NOT NULL AND COALESCE("book"."pages", ?) < ?)
-- with "2020-02-29 12:00:00+00:00", 0, 5

-- a raw fragment
SELECT "book"."id" FROM "book" AS "book" WHERE ("book".pages > ? AND "book"."title"  NOT IN (?, ?) -- why
)
-- with 5, "a", "b"

-- named parameters
SELECT "book"."id" FROM "book" AS "book" WHERE (pages BETWEEN ? AND ?)
-- with 1, 1099511627776

-- a path joins once
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" LEFT JOIN "author" AS "mentor" ON "mentor"."id" = "author"."mentor_id" WHERE "mentor"."name" = ? ORDER BY "author"."name"
-- with "x"

-- any related row
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM "book" AS "book" WHERE "book"."author_id" = "author"."id" AND "book"."pages" > ?)
-- with 500

-- all related rows
SELECT "author"."id" FROM "author" AS "author" WHERE NOT EXISTS (SELECT 1 FROM "book" AS "book" WHERE "book"."author_id" = "author"."id" AND CASE WHEN "book"."pages" > ? THEN 1 ELSE 0 END = 0)
-- with 500

-- through a junction
SELECT "author"."id" FROM "author" AS "author" WHERE NOT (EXISTS (SELECT 1 FROM "book" AS "book" JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" WHERE "book"."author_id" = "author"."id" AND "tag"."name" = ?))
-- with "x"

-- through a shared row
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."author_id" IN (SELECT "author"."id" FROM "author" AS "author" WHERE "author"."id" IN (SELECT "t2"."author_id" FROM "book" AS "t2" WHERE "t2"."id" IN (SELECT "book_tag"."book_id" FROM "tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id" WHERE "tag"."name" = ?)))
-- with "x"

-- none through a shared row
SELECT "book"."id" FROM "book" AS "book" WHERE NOT (NOT (CASE WHEN "book"."author_id" IN (SELECT "author"."id" FROM "author" AS "author" WHERE "author"."id" IN (SELECT "t2"."author_id" FROM "book" AS "t2" WHERE ("t2".pages > 500))) THEN 1 ELSE 0 END = 0))

-- through a shared row, by key
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."id" = ? AND EXISTS (SELECT 1 FROM "author" AS "author" JOIN "book" AS "t2" ON "t2"."author_id" = "author"."id" WHERE "author"."id" = "book"."author_id" AND "t2"."pages" > ?))
-- with 1, 500

-- a count of related rows
SELECT "author"."id" FROM "author" AS "author" ORDER BY (SELECT COUNT(*) FROM "comment" AS "comment" WHERE "comment"."subject_id" = "author"."id" AND "comment"."subject_type" = ?) DESC
-- with "author"

-- a relation with join_on
SELECT "author"."id" FROM "author" AS "author" JOIN "book" AS "book" ON "book"."author_id" = "author"."id" AND ("book".pages > 500)

-- a join through a junction
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" ORDER BY "book"."id", "tag"."id" LIMIT ? + 0
-- with 5

-- a right join through a junction
SELECT "book"."id" FROM "book" AS "book" RIGHT JOIN ("tag" AS "tag" LEFT JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id"

-- a join to an alias
SELECT "author"."id" FROM "author" AS "author" JOIN "author" AS "mentor" ON "mentor"."id" = "author"."mentor_id"

-- a path in ON
SELECT "author"."id" FROM "author" AS "author" JOIN "book" AS "book" ON (SELECT "t2"."name" FROM "author" AS "t2" WHERE "t2"."id" = "book"."author_id") = ?
-- with "x"

-- a correlated subquery
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT (1) FROM "book" AS "book" WHERE "book"."author_id" = "author"."id")

-- a paged subquery
SELECT "author"."id" FROM "author" AS "author" WHERE "author"."id" IN (SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."pages" DESC, "book"."id" LIMIT ? + 0)
-- with 3

-- a scalar subquery
SELECT "author"."id" FROM "author" AS "author" ORDER BY (SELECT COUNT(*) FROM "book" AS "book")

-- an include
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book" WHERE "book"."author_id" IN (?, ?, ?, ?)

-- an ordered include
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE "book"."pages" > ? AND "book"."author_id" IN (?, ?, ?, ?) ORDER BY "book"."author_id", "author"."name", "book"."id"

-- a page for each parent
SELECT c0, c1, c2, c3, c4, c5 FROM (SELECT "book"."id" AS c0, "book"."author_id" AS c1, "book"."title" AS c2, "book"."pages" AS c3, "book"."rating" AS c4, "book"."published" AS c5, ROW_NUMBER() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."id") AS n FROM "book" AS "book" WHERE "book"."author_id" IN (?, ?, ?, ?)) AS ranked WHERE n > ? AND n <= ? ORDER BY n

-- a polymorphic include
SELECT "comment"."id", "comment"."subject_id", "comment"."subject_type" FROM "comment" AS "comment" WHERE "comment"."subject_type" = ? AND "comment"."subject_id" IN (?, ?, ?, ?)

-- an include through a junction
SELECT "tag"."id", "tag"."name", "book_tag"."book_id" FROM "tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id" WHERE "book_tag"."book_id" IN (?)

-- an include by two columns
SELECT "vote"."id", "vote"."book_id", "vote"."tag_id" FROM "vote" AS "vote" WHERE ("vote"."book_id", "vote"."tag_id") IN (SELECT +(value ->> 0), +(value ->> 1) FROM json_each(?))

-- a page has a total order
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."title" DESC, "book"."id" LIMIT ? + 0 OFFSET ? + 0
-- with 10, 20

-- an offset alone
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."id" LIMIT -1 OFFSET ? + 0
-- with 20

-- where NULL sorts
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."rating" NULLS LAST, "book"."pages" DESC NULLS FIRST, RANDOM()

-- distinct times
SELECT DISTINCT "book"."published" FROM "book" AS "book" GROUP BY CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END ORDER BY CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END LIMIT ? + 0
-- with 3

-- groups by an expression
SELECT ("book"."pages" / NULLIF(?, 0)), COUNT(*), AVG("book"."pages") FROM "book" AS "book" GROUP BY ("book"."pages" / NULLIF(?, 0)) HAVING (("book"."pages" / NULLIF(?, 0)) > ? AND COUNT(*) > ?) ORDER BY ("book"."pages" / NULLIF(?, 0)) DESC
-- with 100, 100, 100, 1, 2, 100

-- raw columns and source
SELECT max(pages) + ? FROM book AS b WHERE "pages" > ?
-- with 1, 2

-- a lock
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE "author"."name" = ?
-- with "x"

-- a shared lock
-- refused: sesame: SQLite has no row locks; its transactions already write one at a time, so pass fluent.IgnoreOnSQLite

-- First
SELECT "book"."id" FROM "book" AS "book" ORDER BY CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END, "book"."id" LIMIT 1

-- Find
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."id" = ? LIMIT 1

-- Exists
SELECT (1) FROM "book" AS "book" WHERE "book"."pages" > ? LIMIT 1

-- Count
SELECT COUNT(*) FROM "book" AS "book" WHERE "book"."pages" > ?

-- a keyset page
SELECT "book"."id", +"book"."rating", CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END FROM "book" AS "book" ORDER BY "book"."rating", CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END, "book"."id" LIMIT ? + 0

-- aggregates
SELECT SUM(DISTINCT "book"."pages"), COUNT(DISTINCT "book"."rating"), substr(MAX(printf('%020d', CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END + 100000000000000000) || CASE WHEN "book"."published" < '' THEN strftime('%Y-%m-%d %H:%M:%f', CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) / 1e6, 'unixepoch') ELSE "book"."published" END), 21) FROM "book" AS "book"

-- aggregates of groups
SELECT COUNT(*), AVG(unpaged.c1) FROM (SELECT "book"."author_id" AS c0, SUM("book"."pages") AS c1 FROM "book" AS "book" GROUP BY "book"."author_id") AS unpaged

-- first and last values
SELECT (SELECT "book"."pages" FROM "book" AS "book" ORDER BY "book"."rating" NULLS LAST, "book"."id" LIMIT 1), (SELECT "book"."pages" FROM "book" AS "book" ORDER BY "book"."rating" DESC NULLS FIRST, "book"."id" DESC LIMIT 1), COUNT(*) FROM "book" AS "book"

-- a raw statement
SELECT * FROM book WHERE id  IN (?, ?, ?, ?) AND title <> '?' AND pages = ?

-- an insert
INSERT INTO "tag" ("id", "name") VALUES (?, ?), (?, ?)

-- an insert with its own key
INSERT INTO "author" ("id", "name", "mentor_id") VALUES (?, ?, ?)

-- an insert that generates a key
INSERT INTO "author" ("name", "mentor_id") VALUES (?, ?)

-- an upsert
INSERT INTO "tag" AS "tag" ("id", "name") VALUES (?, ?) ON CONFLICT ("id") DO UPDATE SET "name" = excluded."name" RETURNING "id", "name"

-- an update of a row
UPDATE "book" AS "book" SET "author_id" = ?, "title" = ?, "pages" = ?, "rating" = ?, "published" = CASE WHEN CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END = ? THEN "book"."published" ELSE ? END WHERE "book"."id" = ?

-- an update by expression
UPDATE "book" AS "book" SET "pages" = ("book"."pages" + ?), "author_id" = "book"."pages" WHERE "book"."id" = ?

-- a swap
UPDATE "book" AS "book" SET "pages" = "book"."author_id", "author_id" = "book"."pages" WHERE "book"."id" = ?

-- an update by a path
UPDATE "book" AS "book" SET "pages" = ? WHERE (SELECT "author"."name" FROM "author" AS "author" WHERE "author"."id" = "book"."author_id") = ?

-- an update with a join
UPDATE "book" AS "book" SET "pages" = ? WHERE ("book"."id") IN (SELECT * FROM (SELECT "book"."id" AS c0 FROM "book" AS "book" JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" WHERE "book"."id" = ?) AS chosen_keys)

-- a delete
DELETE FROM "book" AS "book" WHERE "book"."id" = ?

-- a paged delete
DELETE FROM "book" AS "book" WHERE "book"."pages" = ? AND ("book"."id") IN (SELECT * FROM (SELECT "book"."id" AS c0 FROM "book" AS "book" WHERE "book"."pages" = ? ORDER BY "book"."title", "book"."id" LIMIT ? + 0) AS chosen_keys)

-- a delete that reads its table
DELETE FROM "book" AS "book" WHERE "book"."pages" IN (SELECT "t1"."pages" FROM "book" AS "t1" WHERE "t1"."id" = ?)

-- guards follow the conditions
SELECT "task"."id" FROM "task" AS "task" WHERE ("task"."title" = ? OR "task"."id" = ?) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ?
-- with "x", 1, 7, false, 7, true

-- lifted guards
SELECT "task"."id" FROM "task" AS "task" WHERE NOT ("task"."deleted_at" IS NULL)

-- guards on a path
SELECT "task"."id" FROM "task" AS "task" LEFT JOIN "project" AS "project" ON "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ? WHERE "project"."name" = ? AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ?
-- with false, 7, "x", 7

-- guards on a join
SELECT "project"."id" FROM "project" AS "project" LEFT JOIN "task" AS "task" ON "task"."project_id" = "project"."id" AND "task"."title" = ? AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ? WHERE ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?
-- with "x", 7, false, 7, true, false, 7

-- guards before a right join
SELECT "project"."id" FROM (SELECT * FROM "project" AS "project" WHERE ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) AS "project" RIGHT JOIN (SELECT * FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = ?) AS "task" ON "task"."project_id" = "project"."id"
-- with false, 7, 7

-- guards before a cross join
SELECT "task"."id" FROM "task" AS "task" CROSS JOIN (SELECT * FROM "project" AS "project" WHERE ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) AS "project" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = ?
-- with false, 7, 7

-- guards on related rows
SELECT "project"."id" FROM "project" AS "project" WHERE EXISTS (SELECT 1 FROM "task" AS "task" WHERE "task"."project_id" = "project"."id" AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ? AND "task"."title" = ?) AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?
-- with 7, false, 7, true, "x", false, 7

-- a subquery lifts its own guards
SELECT "project"."id" FROM "project" AS "project" WHERE EXISTS (SELECT (1) FROM "task" AS "task" WHERE "task"."org_id" = ?) AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?
-- with 7, false, 7

-- guards on an include
SELECT "task"."id", "task"."org_id", "task"."project_id", "task"."title", "task"."version", "task"."deleted_at" FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ? AND "task"."project_id" IN (?)

-- guards on an upsert
INSERT INTO "task" AS "task" ("id", "org_id", "project_id", "title", "version", "deleted_at") VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT ("id") DO UPDATE SET "org_id" = excluded."org_id", "project_id" = excluded."project_id", "title" = excluded."title", "deleted_at" = excluded."deleted_at", "version" = COALESCE("task"."version", 0) + 1 WHERE "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ? RETURNING "id", "org_id", "project_id", "title", "version", "deleted_at"

-- a row with a version
UPDATE "task" AS "task" SET "org_id" = ?, "project_id" = ?, "title" = ?, "version" = (COALESCE("task"."version", ?) + ?) WHERE ("task"."id" = ? AND COALESCE("task"."version", ?) = ?) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ?

-- a soft delete
UPDATE "task" AS "task" SET "deleted_at" = ?, "version" = (COALESCE("task"."version", ?) + ?) WHERE "task"."title" = ? AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ?

-- a restore
UPDATE "project" AS "project" SET "archived" = ? WHERE NOT ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?

-- a forced delete
DELETE FROM "project" AS "project" WHERE "project"."org_id" = ?

-- an update with a stamp
UPDATE "drafts" AS "draft" SET "text" = ?, "updated" = ? WHERE "draft"."id" = ?

-- an update of rows to values of their own
UPDATE "book" AS "book" SET "author_id" = ?, "title" = CASE WHEN "book"."id" = ? THEN ? WHEN "book"."id" = ? THEN ? ELSE "book"."title" END, "rating" = CASE WHEN "book"."id" = ? THEN ? WHEN "book"."id" = ? THEN ? ELSE "book"."rating" END WHERE "book"."id" IN (?, ?)
-- with 7, 1, "a", 2, "b", 1, 4.25, 2, <nil>, 1, 2

-- a delete by composite keys
DELETE FROM "book_tag" AS "book_tag" WHERE ("book_tag"."book_id", "book_tag"."tag_id") IN (SELECT +(value ->> 0), +(value ->> 1) FROM json_each(?))
-- with "[[1,2],[1,3]]"

-- an insert of a new row
INSERT INTO "tag" ("id", "name") VALUES (?, ?) ON CONFLICT DO NOTHING RETURNING "id"

-- an upsert by expression
INSERT INTO "book" AS "book" ("author_id", "title", "pages", "rating", "published") VALUES (?, ?, ?, ?, ?) ON CONFLICT ("title") DO UPDATE SET "pages" = ("book"."pages" + excluded."pages") RETURNING "id", "author_id", "title", "pages", "rating", "published"

-- an upsert on a partial index
INSERT INTO "task" AS "task" ("org_id", "project_id", "title", "version", "deleted_at") VALUES (?, ?, ?, ?, ?) ON CONFLICT ("title") WHERE "task"."deleted_at" IS NULL DO UPDATE SET "org_id" = excluded."org_id", "project_id" = excluded."project_id", "deleted_at" = excluded."deleted_at", "version" = COALESCE("task"."version", 0) + 1 WHERE "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ? RETURNING "id", "org_id", "project_id", "title", "version", "deleted_at"

-- whether a new row is in a partial index
SELECT CASE WHEN "book"."pages" > ? THEN 1 ELSE 0 END FROM (SELECT "book"."pages" AS "pages" FROM "book" AS "book" WHERE 1 = 0 UNION ALL SELECT ?) AS "book"

-- the update of an upsert by expression
UPDATE "book" AS "book" SET "pages" = ("book"."pages" + (?)) WHERE "book"."title" = ?

-- a copy within a table
INSERT INTO "book" ("title", "pages", "rating", "published", "author_id") SELECT "book"."title", "book"."pages", "book"."rating", "book"."published", ? FROM "book" AS "book" ORDER BY "book"."title", "book"."id" LIMIT ? + 0

-- a copy of distinct rows
INSERT INTO "tag" ("name", "id") SELECT c0, ? FROM (SELECT DISTINCT "book"."title" AS c0 FROM "book" AS "book") AS copied

-- guards on a copy
INSERT INTO "task" ("project_id", "title", "deleted_at", "org_id", "version") SELECT "task"."project_id", "task"."title", "task"."deleted_at", ?, ? FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ?

-- a copy of a recursion, with keys
INSERT INTO "author" ("id", "name", "mentor_id") SELECT ("author"."id" + ?), ?, ? FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = ? UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")

-- a claim chooses its row
SELECT "task"."id" FROM "task" AS "task" WHERE "task"."title" = ? AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ? ORDER BY "task"."project_id", "task"."id" LIMIT ? + 0
-- with "x", 7, false, 7, true, 1

-- a claim changes its row
UPDATE "task" AS "task" SET "title" = ?, "version" = (COALESCE("task"."version", ?) + ?) WHERE "task"."id" IN (?) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? RETURNING "id", "org_id", "project_id", "title", "version", "deleted_at"
-- with "y", 0, 1, 4, 7

-- a claim reads its row
SELECT "task"."id", "task"."org_id", "task"."project_id", "task"."title", "task"."version", "task"."deleted_at" FROM "task" AS "task" WHERE "task"."org_id" = ? AND "task"."id" IN (?)
-- with 7, 4

-- an update whose value reads its table
UPDATE "book" AS "book" SET "pages" = (SELECT MAX("t1"."pages") FROM "book" AS "t1") FROM (SELECT 1) AS computed_first WHERE "book"."pages" = ?

-- Explain
BEGIN

-- a union of one table
SELECT "book"."id", "book"."title" FROM (SELECT "book"."id" AS "id", "book"."title" AS "title" FROM "book" AS "book" WHERE "book"."pages" > ? UNION SELECT * FROM (SELECT "book"."id" AS "id", "book"."title" AS "title" FROM "book" AS "book" ORDER BY "book"."rating" DESC, "book"."id" LIMIT ? + 0) AS paged) AS "book" ORDER BY "book"."title", "book"."id" LIMIT ? + 0
-- with 500, 3, 10

-- a union of two tables
SELECT "book"."id", "book"."title", "book"."kind" FROM (SELECT "book"."id" AS "id", "book"."title" AS "title", ? AS "kind", 1 AS "part" FROM "book" AS "book" UNION ALL SELECT "author"."id" AS "id", "author"."name" AS "title", ? AS "kind", 2 AS "part" FROM "author" AS "author") AS "book" ORDER BY "book"."id", "book"."part" LIMIT ? + 0
-- with "book", "author", 10

-- an intersection and a difference
SELECT "book"."id" FROM (SELECT "book"."id" AS "id" FROM (SELECT "book"."id" AS "id" FROM "book" AS "book" INTERSECT SELECT "book"."id" AS "id" FROM "book" AS "book" WHERE "book"."pages" > ?) AS "book" EXCEPT SELECT "book"."id" AS "id" FROM "book" AS "book" WHERE "book"."pages" > ?) AS "book"
-- with 1, 9

-- a union of guarded tables
SELECT "task"."title" FROM (SELECT "task"."title" AS "title" FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ? UNION SELECT "task"."title" AS "title" FROM "task" AS "task" WHERE "task"."org_id" = ? AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = ? OR "project"."archived" IS NULL) AND "project"."org_id" = ?) = ?) AS "task"
-- with 7, false, 7, true, 7, false, 7, true

-- a common table expression
WITH "totals" AS (SELECT "book"."author_id" AS "author_id", SUM("book"."pages") AS "total" FROM "book" AS "book" GROUP BY "book"."author_id") SELECT "author"."name", "totals"."total" FROM "author" AS "author" JOIN "totals" AS "totals" ON "totals"."author_id" = "author"."id" WHERE "totals"."total" > (SELECT AVG("book"."total") FROM "totals" AS "book")

-- a source that refers to the query around it
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT (1) FROM (SELECT "t2"."id" AS "id" FROM "book" AS "t2" WHERE "t2"."author_id" = "author"."id") AS "book")

-- a recursion
SELECT "author"."name" FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = ? UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")
-- with 7

-- a recursion in a common table expression
WITH "mentors" AS (SELECT "author"."name" AS "name", "author"."id" AS "c1" FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = ? UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")) SELECT "author"."name" FROM "mentors" AS "author"
-- with 7

-- an update of a recursion
UPDATE "author" AS "author" SET "name" = ? WHERE ("author"."id") IN (SELECT * FROM (SELECT "author"."id" AS c0 FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = ? UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")) AS chosen_keys)

-- a search
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE (((CASE "book"."title" GLOB ? WHEN 1 THEN 1 WHEN 0 THEN 0 END) OR ("author"."name" IS NOT NULL AND (CASE "author"."name" GLOB ? WHEN 1 THEN 1 WHEN 0 THEN 0 END))) AND ((CASE "book"."title" GLOB ? WHEN 1 THEN 1 WHEN 0 THEN 0 END) OR ("author"."name" IS NOT NULL AND (CASE "author"."name" GLOB ? WHEN 1 THEN 1 WHEN 0 THEN 0 END))))
-- with "*50%*", "*50%*", "*[éÉ]*", "*[éÉ]*"

-- a blank search
SELECT "book"."id" FROM "book" AS "book" WHERE NOT (1 = 1)

-- a full-text search
-- refused: sesame: no server

-- a string in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE CASE WHEN json_valid("book"."title") THEN CASE WHEN json_type("book"."title", ?) = 'text' THEN ("book"."title" ->> ?) END END = ?
-- with "$.\"a\\u0022b\"[0]", "$.\"a\\u0022b\"[0]", "x"

-- numbers in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE CASE WHEN json_valid((notes)) THEN CASE WHEN json_type((notes), ?) IN ('integer', 'real') THEN CASE WHEN ((notes) ->> ?) = CAST(((notes) ->> ?) AS INTEGER) AND ((notes) ->> ?) BETWEEN -128 AND 127 THEN CAST(((notes) ->> ?) AS INTEGER) END END END > ? ORDER BY CASE WHEN json_valid((notes)) THEN CASE WHEN json_type((notes), ?) IN ('integer', 'real') THEN CASE WHEN abs(((notes) ->> ?) * 1.0) <= 1e+308 THEN ((notes) ->> ?) * 1.0 END END END
-- with "$.\"n\"", "$.\"n\"", "$.\"n\"", "$.\"n\"", "$.\"n\"", 1, "$.\"f\"", "$.\"f\"", "$.\"f\""

-- a boolean in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE CASE WHEN json_valid((notes)) THEN CASE WHEN json_type((notes), ?) IN ('true', 'false') THEN ((notes) ->> ?) END END = ?
-- with "$.\"b\"", "$.\"b\"", true

-- a time in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE CASE WHEN json_valid((notes)) THEN CASE WHEN json_type((notes), ?) = 'text' THEN (SELECT datetime(substr(_t, 1, 19) || ltrim(substr(_t, 20), '.0123456789')) || rtrim(rtrim(substr(substr(_t, 20, length(_t) - 19 - length(ltrim(substr(_t, 20), '.0123456789'))), 1, 7), '0'), '.') || '+00:00' FROM (SELECT ((notes) ->> ?) AS _t) WHERE _t >= '0001' AND strftime('%Y-%m-%dT%H:%M:%S', substr(_t, 1, 19), '+0 days') = substr(_t, 1, 19) AND (substr(_t, 20, length(_t) - 19 - length(ltrim(substr(_t, 20), '.0123456789'))) = '' OR substr(_t, 20, length(_t) - 19 - length(ltrim(substr(_t, 20), '.0123456789'))) GLOB '.[0-9]*' AND substr(_t, 20, length(_t) - 19 - length(ltrim(substr(_t, 20), '.0123456789'))) NOT GLOB '.*.*') AND (ltrim(substr(_t, 20), '.0123456789') = 'Z' OR ltrim(substr(_t, 20), '.0123456789') GLOB '[+-][01][0-9]:[0-5][0-9]')) END END IS NULL
-- with "$.\"t\"", "$.\"t\""

-- any JSON
SELECT "book"."id" FROM "book" AS "book" WHERE (CASE WHEN json_valid((notes)) THEN CASE WHEN json_type((notes), ?) <> 'null' THEN ((notes) -> ?) END END IS NOT NULL AND CASE WHEN json_valid((notes)) THEN CASE WHEN json_type((notes), ?) = 'array' THEN ((notes) -> ?) END END IS NULL)
-- with "$", "$", "$.\"list\"", "$.\"list\""

-- the start of a quarter
SELECT "book"."id" FROM "book" AS "book" ORDER BY unixepoch((datetime(unixepoch(((CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END + 604800259200000000) / 1000000 - 604800259200), 'unixepoch', 'start of month', ((1 - CAST(strftime('%m', ((CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END + 604800259200000000) / 1000000 - 604800259200), 'unixepoch') AS INTEGER)) % 3) || ' months'), 'unixepoch') || '+00:00')) * 1000000

-- the start of an hour in a zone
SELECT "book"."id" FROM "book" AS "book" ORDER BY unixepoch((datetime((SELECT _s + CASE WHEN _s < -62119955700 THEN 0 WHEN _s < 253402174800 THEN -2700 ELSE -3600 END FROM (SELECT (((SELECT _s + CASE WHEN _s < -62119958400 THEN 0 WHEN _s < 253402171200 THEN 2700 ELSE 3600 END FROM (SELECT ((CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END + 604800259200000000) / 1000000 - 604800259200) AS _s)) + 604800259200) / 3600 * 3600 - 604800259200) AS _s)), 'unixepoch') || '+00:00')) * 1000000

-- a week's number
SELECT "book"."id" FROM "book" AS "book" WHERE ((CAST(strftime('%j', (((((CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END + 604800259200000000) / 1000000 - 604800259200) + 604800259200) / 604800 * 604800 - 604800259200) + 259200), 'unixepoch') AS INTEGER) + 6) / 7) = ?
-- with 1

-- a weekday in a zone
SELECT "book"."id" FROM "book" AS "book" WHERE ((((SELECT _s + CASE WHEN _s < -62119958400 THEN 0 WHEN _s < 253402171200 THEN 20700 ELSE 0 END FROM (SELECT ((CASE WHEN "book"."published" < '' THEN CAST(round(CASE WHEN "book"."published" BETWEEN 1721425.5 AND 5373484.49 THEN round(("book"."published" - 2440587.5) * 86400000) * 1000 WHEN "book"."published" BETWEEN 19e6 AND 21e6 OR "book"."published" BETWEEN 19e12 AND 21e12 THEN NULL ELSE "book"."published" * CASE WHEN abs("book"."published" * 1.0) < 1e11 THEN 1e6 WHEN abs("book"."published" * 1.0) < 1e14 THEN 1e3 WHEN abs("book"."published" * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER) ELSE COALESCE(unixepoch("book"."published"), unixepoch(substr("book"."published", 1, 19) || substr(ltrim(substr("book"."published", 20), '.0123456789 '), 1, 3) || ':' || substr(ltrim(substr("book"."published", 20), '.0123456789 ') || '00', 4, 2)), iif("book"."published" GLOB '0000-00-00*', -62135596800, NULL)) * 1000000 + CAST(('0' || substr("book"."published", 20, 7)) * 1000000 + 0.5 AS INTEGER) END + 604800259200000000) / 1000000 - 604800259200) AS _s)) + 604800259200) / 86400 + 1) % 7) = ?
-- with 0

-- a filter on a rank
SELECT "book"."title", "book"."rank" FROM (SELECT "book"."title" AS "title", RANK() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC) AS "rank", "book"."id" AS "c2" FROM "book" AS "book") AS "book" WHERE "book"."rank" <= ?
-- with 3

-- window functions
SELECT ROW_NUMBER() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id"), DENSE_RANK() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC), NTILE(4) OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id"), LAG("book"."pages", 1) OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id") FROM "book" AS "book"

-- aggregates over a window
SELECT COUNT(*) OVER (), AVG("book"."pages") OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id" ROWS BETWEEN 2 PRECEDING AND CURRENT ROW), LAST_VALUE("book"."pages") OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id" ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) FROM "book" AS "book"

-- a condition as a value
SELECT CASE WHEN "book"."pages" > ? THEN 1 ELSE 0 END FROM "book" AS "book"
-- with 500

-- groups by a CASE
SELECT CASE WHEN "book"."pages" > ? THEN ? ELSE ? END FROM "book" AS "book" GROUP BY CASE WHEN "book"."pages" > ? THEN ? ELSE ? END ORDER BY CASE WHEN "book"."pages" > ? THEN ? ELSE ? END
-- with 500, "long", "short", 500, "long", "short", 500, "long", "short"

-- values and concatenation
SELECT ?, ?, ('' || COALESCE("book"."title", '') || COALESCE(?, '') || COALESCE("book"."pages", '')) FROM "book" AS "book"
-- with 1, "2020-02-29 12:00:00+00:00", "/"

-- a CASE that is stored
UPDATE "book" AS "book" SET "title" = CASE WHEN "book"."pages" > ? THEN ? ELSE ? END

