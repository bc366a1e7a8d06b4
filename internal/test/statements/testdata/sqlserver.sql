-- every column
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book"

-- comparisons
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."pages" > @p1 AND "book"."title" <> @p2) OR NOT (("book"."pages" >= @p3 AND "book"."pages" <= @p4)))
-- with 10, "x", 1, 2

-- nil is NULL
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."rating" IS NULL AND "book"."rating" IS NOT NULL)

-- empty conditions
SELECT "book"."id" FROM "book" AS "book" WHERE (1 = 1 AND 1 = 0 AND 1 = 0)

-- a time
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."published" >= @p1
-- with time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC)

-- a list
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."pages" IN (@p1, @p2, @p3, @p4)
-- with 1, 2, 3, 3

-- a list with NULL
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."rating" IS NULL OR "book"."rating" IN (@p1))
-- with 1.5

-- a list of times
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."published" IN (@p1, @p2)
-- with time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC), time.Date(2020, time.March, 29, 12, 0, 0, 0, time.UTC)

-- a long list
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."pages" IN (SELECT CAST(value AS BIGINT) FROM OPENJSON(@p1))
-- with "[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35,36,37,38,39,40,41,42,43,44,45,46,47,48,49,50,51,52,53,54,55,56,57,58,59,60,61,62,63,64]"

-- text that respects case
SELECT "book"."id" FROM "book" AS "book" WHERE (CAST("book"."title" AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE @p1 AND CAST("book"."title" AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE @p2)
-- with "50[%]%", "%é%"

-- text in any case
SELECT "book"."id" FROM "book" AS "book" WHERE CAST("book"."title" AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE @p1
-- with "[aA]%[bB]_[cC]%"

-- bit tests
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."pages" & @p1) = (-1 & @p2) AND ("book"."pages" & @p3) <> 0)
-- with 3, 3, 4

-- array conditions
-- refused: sesame: array conditions need a PostgreSQL array column

-- arithmetic
SELECT "book"."id" FROM "book" AS "book" WHERE ((((("book"."pages" + @p1) * @p2) / NULLIF(@p3, 0)) % NULLIF(@p4, 0)) = @p5 AND (("book"."pages" * @p6) / NULLIF(@p7, 0)) > @p8)
-- with 1, 2, 3, 4, 0, 1, 2.5, 1

-- functions
SELECT "book"."id" FROM "book" AS "book" WHERE ((LEN((LOWER(LTRIM(RTRIM("book"."title"))) + N'.') COLLATE Latin1_General_100_CI_AS_SC) - 1) > @p1 AND abs("book"."pages") = @p2)
-- with 3, 1

-- coalesce
SELECT "book"."id" FROM "book" AS "book" WHERE (COALESCE("book"."published", @p1) IS NOT NULL AND COALESCE("book"."pages", @p2) < @p3)
-- with time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC), 0, 5

-- a raw fragment
SELECT "book"."id" FROM "book" AS "book" WHERE ("book".pages > @p1 AND "book"."title"  NOT IN (@p2, @p3) -- why
)
-- with 5, "a", "b"

-- named parameters
SELECT "book"."id" FROM "book" AS "book" WHERE (pages BETWEEN @p1 AND @p2)
-- with 1, 1099511627776

-- a path joins once
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" LEFT JOIN "author" AS "mentor" ON "mentor"."id" = "author"."mentor_id" WHERE "mentor"."name" = @p1 ORDER BY "author"."name"
-- with "x"

-- any related row
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM "book" AS "book" WHERE "book"."author_id" = "author"."id" AND "book"."pages" > @p1)
-- with 500

-- all related rows
SELECT "author"."id" FROM "author" AS "author" WHERE NOT EXISTS (SELECT 1 FROM "book" AS "book" WHERE "book"."author_id" = "author"."id" AND CASE WHEN "book"."pages" > @p1 THEN 1 ELSE 0 END = 0)
-- with 500

-- through a junction
SELECT "author"."id" FROM "author" AS "author" WHERE NOT (EXISTS (SELECT 1 FROM "book" AS "book" JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" WHERE "book"."author_id" = "author"."id" AND "tag"."name" = @p1))
-- with "x"

-- through a shared row
SELECT "book"."id" FROM "book" AS "book" WHERE EXISTS (SELECT 1 FROM "author" AS "author" JOIN "book" AS "t2" ON "t2"."author_id" = "author"."id" JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "t2"."id" WHERE "author"."id" = "book"."author_id" AND "tag"."name" = @p1)
-- with "x"

-- none through a shared row
SELECT "book"."id" FROM "book" AS "book" WHERE NOT (EXISTS (SELECT 1 FROM "author" AS "author" JOIN "book" AS "t2" ON "t2"."author_id" = "author"."id" AND ("t2".pages > 500) WHERE "author"."id" = "book"."author_id"))

-- through a shared row, by key
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."id" = @p1 AND EXISTS (SELECT 1 FROM "author" AS "author" JOIN "book" AS "t2" ON "t2"."author_id" = "author"."id" WHERE "author"."id" = "book"."author_id" AND "t2"."pages" > @p2))
-- with 1, 500

-- a count of related rows
SELECT "author"."id" FROM "author" AS "author" ORDER BY (SELECT COUNT(*) FROM "comment" AS "comment" WHERE "comment"."subject_id" = "author"."id" AND "comment"."subject_type" = @p1) DESC
-- with "author"

-- a relation with join_on
SELECT "author"."id" FROM "author" AS "author" JOIN "book" AS "book" ON "book"."author_id" = "author"."id" AND ("book".pages > 500)

-- a join through a junction
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" ORDER BY "book"."id", "tag"."id" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY
-- with 0, 5

-- a right join through a junction
SELECT "book"."id" FROM "book" AS "book" RIGHT JOIN ("tag" AS "tag" LEFT JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id"

-- a join to an alias
SELECT "author"."id" FROM "author" AS "author" JOIN "author" AS "mentor" ON "mentor"."id" = "author"."mentor_id"

-- a path in ON
SELECT "author"."id" FROM "author" AS "author" JOIN "book" AS "book" ON (SELECT "t2"."name" FROM "author" AS "t2" WHERE "t2"."id" = "book"."author_id") = @p1
-- with "x"

-- a correlated subquery
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT (1) FROM "book" AS "book" WHERE "book"."author_id" = "author"."id")

-- a paged subquery
SELECT "author"."id" FROM "author" AS "author" WHERE "author"."id" IN (SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."pages" DESC, "book"."id" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY)
-- with 0, 3

-- a scalar subquery
SELECT "author"."id" FROM "author" AS "author" ORDER BY (SELECT COUNT(*) FROM "book" AS "book")

-- an include
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book" WHERE "book"."author_id" IN (@p1, @p2, @p3, @p4)

-- an ordered include
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE "book"."pages" > @p1 AND "book"."author_id" IN (@p2, @p3, @p4, @p5) ORDER BY "book"."author_id", "author"."name", "book"."id"

-- a page for each parent
SELECT c0, c1, c2, c3, c4, c5 FROM (SELECT "book"."id" AS c0, "book"."author_id" AS c1, "book"."title" AS c2, "book"."pages" AS c3, "book"."rating" AS c4, "book"."published" AS c5, ROW_NUMBER() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."id") AS n FROM "book" AS "book" WHERE "book"."author_id" IN (@p1, @p2, @p3, @p4)) AS ranked WHERE n > @p5 AND n <= @p6 ORDER BY n

-- a polymorphic include
SELECT "comment"."id", "comment"."subject_id", "comment"."subject_type" FROM "comment" AS "comment" WHERE "comment"."subject_type" = @p1 AND "comment"."subject_id" IN (@p2, @p3, @p4, @p5)

-- an include through a junction
SELECT "tag"."id", "tag"."name", "book_tag"."book_id" FROM "tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id" WHERE "book_tag"."book_id" IN (@p1)

-- an include by two columns
SELECT "vote"."id", "vote"."book_id", "vote"."tag_id" FROM "vote" AS "vote" WHERE EXISTS (SELECT 1 FROM OPENJSON(@p1) AS items WHERE "vote"."book_id" = CAST(JSON_VALUE(items.value, '$[0]') AS BIGINT) AND "vote"."tag_id" = CAST(JSON_VALUE(items.value, '$[1]') AS BIGINT))

-- a page has a total order
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."title" DESC, "book"."id" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY
-- with 20, 10

-- an offset alone
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."id" OFFSET @p1 ROWS
-- with 20

-- where NULL sorts
SELECT "book"."id" FROM "book" AS "book" ORDER BY CASE WHEN "book"."rating" IS NULL THEN 1 ELSE 0 END, "book"."rating", CASE WHEN "book"."pages" IS NULL THEN 0 ELSE 1 END, "book"."pages" DESC, NEWID()

-- distinct times
SELECT DISTINCT "book"."published" FROM "book" AS "book" ORDER BY "book"."published" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY
-- with 0, 3

-- groups by an expression
SELECT ("book"."pages" / NULLIF(@p1, 0)), COUNT(*), AVG(CAST("book"."pages" AS FLOAT)) FROM "book" AS "book" GROUP BY ("book"."pages" / NULLIF(@p1, 0)) HAVING (("book"."pages" / NULLIF(@p1, 0)) > @p2 AND COUNT(*) > @p3) ORDER BY ("book"."pages" / NULLIF(@p1, 0)) DESC
-- with 100, 1, 2

-- raw columns and source
SELECT max(pages) + @p1 FROM book AS b WHERE "pages" > @p2
-- with 1, 2

-- a lock
SELECT "book"."id" FROM "book" AS "book" WITH (UPDLOCK, ROWLOCK, READPAST) LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE "author"."name" = @p1
-- with "x"

-- a shared lock
SELECT "book"."id" FROM "book" AS "book" WITH (ROWLOCK, HOLDLOCK, NOWAIT)

-- First
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."published", "book"."id" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY

-- Find
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."id" = @p1 ORDER BY 1 OFFSET @p2 ROWS FETCH NEXT @p3 ROWS ONLY

-- Exists
SELECT (1) FROM "book" AS "book" WHERE "book"."pages" > @p1 ORDER BY 1 OFFSET @p2 ROWS FETCH NEXT @p3 ROWS ONLY

-- Count
SELECT COUNT(*) FROM "book" AS "book" WHERE "book"."pages" > @p1

-- a keyset page
SELECT "book"."id", "book"."rating", CONVERT(NVARCHAR(40), "book"."published", 126) FROM "book" AS "book" ORDER BY "book"."rating", "book"."published", "book"."id" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY

-- aggregates
SELECT SUM(DISTINCT CAST("book"."pages" AS BIGINT)), COUNT(DISTINCT "book"."rating"), MAX("book"."published") FROM "book" AS "book"

-- aggregates of groups
SELECT COUNT(*), AVG(CAST(unpaged.c1 AS FLOAT)) FROM (SELECT "book"."author_id" AS c0, SUM(CAST("book"."pages" AS BIGINT)) AS c1 FROM "book" AS "book" GROUP BY "book"."author_id") AS unpaged

-- first and last values
SELECT (SELECT "book"."pages" FROM "book" AS "book" ORDER BY CASE WHEN "book"."rating" IS NULL THEN 1 ELSE 0 END, "book"."rating", "book"."id" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY), (SELECT "book"."pages" FROM "book" AS "book" ORDER BY CASE WHEN "book"."rating" IS NULL THEN 0 ELSE 1 END, "book"."rating" DESC, "book"."id" DESC OFFSET @p3 ROWS FETCH NEXT @p4 ROWS ONLY), COUNT(*) FROM "book" AS "book"

-- a raw statement
SELECT * FROM book WHERE id  IN (@p1, @p2, @p3, @p4) AND title <> '?' AND pages = @p5

-- an insert
INSERT INTO "tag" ("id", "name") VALUES (@p1, @p2), (@p3, @p4)

-- an insert with its own key
SET IDENTITY_INSERT "author" ON; INSERT INTO "author" ("id", "name", "mentor_id") VALUES (@p1, @p2, @p3); SET IDENTITY_INSERT "author" OFF

-- an insert that generates a key
DECLARE @inserted TABLE ("id" SQL_VARIANT, "mentor_id" SQL_VARIANT); INSERT INTO "author" ("name") OUTPUT INSERTED."id", INSERTED."mentor_id" INTO @inserted VALUES (@p1); SELECT * FROM @inserted

-- an upsert
BEGIN

-- an update of a row
UPDATE "book" SET "author_id" = @p1, "title" = @p2, "pages" = @p3, "rating" = NULL, "published" = @p4 FROM "book" AS "book" WHERE "book"."id" = @p5

-- an update by expression
UPDATE "book" SET "pages" = ("book"."pages" + @p1), "author_id" = "book"."pages" FROM "book" AS "book" WHERE "book"."id" = @p2

-- a swap
UPDATE "book" SET "pages" = "book"."author_id", "author_id" = "book"."pages" FROM "book" AS "book" WHERE "book"."id" = @p1

-- an update by a path
UPDATE "book" SET "pages" = @p1 FROM "book" AS "book" WHERE (SELECT "author"."name" FROM "author" AS "author" WHERE "author"."id" = "book"."author_id") = @p2

-- an update with a join
UPDATE "book" SET "pages" = @p1 FROM "book" AS "book" WHERE EXISTS (SELECT 1 FROM (SELECT "book"."id" AS c0 FROM "book" AS "book" JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" WHERE "book"."id" = @p2) AS chosen_keys WHERE "book"."id" = chosen_keys.c0)

-- a delete
DELETE "book" FROM "book" AS "book" WHERE "book"."id" = @p1

-- a paged delete
DELETE "book" FROM "book" AS "book" WHERE "book"."pages" = @p1 AND EXISTS (SELECT 1 FROM (SELECT "book"."id" AS c0 FROM "book" AS "book" WHERE "book"."pages" = @p2 ORDER BY "book"."title", "book"."id" OFFSET @p3 ROWS FETCH NEXT @p4 ROWS ONLY) AS chosen_keys WHERE "book"."id" = chosen_keys.c0)

-- a delete that reads its table
DELETE "book" FROM "book" AS "book" WHERE "book"."pages" IN (SELECT "t1"."pages" FROM "book" AS "t1" WHERE "t1"."id" = @p1)

-- guards follow the conditions
SELECT "task"."id" FROM "task" AS "task" WHERE ("task"."title" = @p1 OR "task"."id" = @p2) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p3 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p4 OR "project"."archived" IS NULL) AND "project"."org_id" = @p5) = @p6
-- with "x", 1, 7, false, 7, true

-- lifted guards
SELECT "task"."id" FROM "task" AS "task" WHERE NOT ("task"."deleted_at" IS NULL)

-- guards on a path
SELECT "task"."id" FROM "task" AS "task" LEFT JOIN "project" AS "project" ON "project"."id" = "task"."project_id" AND ("project"."archived" = @p1 OR "project"."archived" IS NULL) AND "project"."org_id" = @p2 WHERE "project"."name" = @p3 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p4
-- with false, 7, "x", 7

-- guards on a join
SELECT "project"."id" FROM "project" AS "project" LEFT JOIN "task" AS "task" ON "task"."project_id" = "project"."id" AND "task"."title" = @p1 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p2 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p3 OR "project"."archived" IS NULL) AND "project"."org_id" = @p4) = @p5 WHERE ("project"."archived" = @p6 OR "project"."archived" IS NULL) AND "project"."org_id" = @p7
-- with "x", 7, false, 7, true, false, 7

-- guards before a right join
SELECT "project"."id" FROM (SELECT * FROM "project" AS "project" WHERE ("project"."archived" = @p1 OR "project"."archived" IS NULL) AND "project"."org_id" = @p2) AS "project" RIGHT JOIN (SELECT * FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p3) AS "task" ON "task"."project_id" = "project"."id"
-- with false, 7, 7

-- guards before a cross join
SELECT "task"."id" FROM "task" AS "task" CROSS JOIN (SELECT * FROM "project" AS "project" WHERE ("project"."archived" = @p1 OR "project"."archived" IS NULL) AND "project"."org_id" = @p2) AS "project" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p3
-- with false, 7, 7

-- guards on related rows
SELECT "project"."id" FROM "project" AS "project" WHERE EXISTS (SELECT 1 FROM "task" AS "task" WHERE "task"."project_id" = "project"."id" AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p1 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p2 OR "project"."archived" IS NULL) AND "project"."org_id" = @p3) = @p4 AND "task"."title" = @p5) AND ("project"."archived" = @p6 OR "project"."archived" IS NULL) AND "project"."org_id" = @p7
-- with 7, false, 7, true, "x", false, 7

-- a subquery lifts its own guards
SELECT "project"."id" FROM "project" AS "project" WHERE EXISTS (SELECT (1) FROM "task" AS "task" WHERE "task"."org_id" = @p1) AND ("project"."archived" = @p2 OR "project"."archived" IS NULL) AND "project"."org_id" = @p3
-- with 7, false, 7

-- guards on an include
SELECT "task"."id", "task"."org_id", "task"."project_id", "task"."title", "task"."version", "task"."deleted_at" FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p1 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p2 OR "project"."archived" IS NULL) AND "project"."org_id" = @p3) = @p4 AND "task"."project_id" IN (@p5)

-- guards on an upsert
BEGIN

-- a row with a version
UPDATE "task" SET "org_id" = @p1, "project_id" = @p2, "title" = @p3, "version" = (COALESCE("task"."version", @p4) + @p5) FROM "task" AS "task" WHERE ("task"."id" = @p6 AND COALESCE("task"."version", @p7) = @p8) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p9 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p10 OR "project"."archived" IS NULL) AND "project"."org_id" = @p11) = @p12

-- a soft delete
UPDATE "task" SET "deleted_at" = @p1, "version" = (COALESCE("task"."version", @p2) + @p3) FROM "task" AS "task" WHERE "task"."title" = @p4 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p5 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p6 OR "project"."archived" IS NULL) AND "project"."org_id" = @p7) = @p8

-- a restore
UPDATE "project" SET "archived" = @p1 FROM "project" AS "project" WHERE NOT ("project"."archived" = @p2 OR "project"."archived" IS NULL) AND "project"."org_id" = @p3

-- a forced delete
DELETE "project" FROM "project" AS "project" WHERE "project"."org_id" = @p1

-- an update with a stamp
UPDATE "draft" SET "text" = @p1, "updated" = @p2 FROM "drafts" AS "draft" WHERE "draft"."id" = @p3

-- an update of rows to values of their own
UPDATE "book" SET "author_id" = @p1, "title" = CASE WHEN "book"."id" = @p2 THEN @p3 WHEN "book"."id" = @p4 THEN @p5 ELSE "book"."title" END, "rating" = CASE WHEN "book"."id" = @p2 THEN @p6 WHEN "book"."id" = @p4 THEN NULL ELSE "book"."rating" END FROM "book" AS "book" WHERE "book"."id" IN (@p7, @p8)
-- with 7, 1, "a", 2, "b", 4.25, 1, 2

-- a delete by composite keys
DELETE "book_tag" FROM "book_tag" AS "book_tag" WHERE EXISTS (SELECT 1 FROM OPENJSON(@p1) AS items WHERE "book_tag"."book_id" = CAST(JSON_VALUE(items.value, '$[0]') AS BIGINT) AND "book_tag"."tag_id" = CAST(JSON_VALUE(items.value, '$[1]') AS BIGINT))
-- with "[[1,2],[1,3]]"

-- an insert of a new row
BEGIN

-- an upsert by expression
BEGIN

-- an upsert on a partial index
BEGIN

-- whether a new row is in a partial index
SELECT CASE WHEN "book"."pages" > @p1 THEN 1 ELSE 0 END FROM (SELECT "book"."pages" AS "pages" FROM "book" AS "book" WHERE 1 = 0 UNION ALL SELECT @p2) AS "book"

-- the update of an upsert by expression
UPDATE "book" SET "pages" = ("book"."pages" + (@p1)) FROM "book" AS "book" WHERE "book"."title" = @p2

-- a copy within a table
INSERT INTO "book" ("title", "pages", "rating", "published", "author_id") SELECT "book"."title", "book"."pages", "book"."rating", "book"."published", @p1 FROM "book" AS "book" ORDER BY "book"."title", "book"."id" OFFSET @p2 ROWS FETCH NEXT @p3 ROWS ONLY

-- a copy of distinct rows
INSERT INTO "tag" ("name", "id") SELECT c0, @p1 FROM (SELECT DISTINCT "book"."title" AS c0 FROM "book" AS "book") AS copied

-- guards on a copy
INSERT INTO "task" ("project_id", "title", "deleted_at", "org_id", "version") SELECT "task"."project_id", "task"."title", "task"."deleted_at", @p1, @p2 FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p3 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p4 OR "project"."archived" IS NULL) AND "project"."org_id" = @p5) = @p6

-- a copy of a recursion, with keys
SET IDENTITY_INSERT "author" ON; WITH "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1, CAST(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) AS trail FROM "author" AS "author" WHERE "author"."id" = @p1 UNION ALL SELECT "author"."id", "author"."mentor_id", CAST(CONCAT(reached.trail, CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1 WHERE CHARINDEX(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/'), reached.trail) = 0) INSERT INTO "author" ("id", "name") SELECT ("author"."id" + @p2), @p3 FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM "reached" AS "reached" WHERE "author"."id" = reached.c0) OPTION (MAXRECURSION 0); SET IDENTITY_INSERT "author" OFF

-- a claim chooses its row
SELECT "task"."id" FROM "task" AS "task" WITH (UPDLOCK, ROWLOCK, READPAST) WHERE "task"."title" = @p1 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p2 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p3 OR "project"."archived" IS NULL) AND "project"."org_id" = @p4) = @p5 ORDER BY "task"."project_id", "task"."id" OFFSET @p6 ROWS FETCH NEXT @p7 ROWS ONLY
-- with "x", 7, false, 7, true, 0, 1

-- a claim changes its row
UPDATE "task" SET "title" = @p1, "version" = (COALESCE("task"."version", @p2) + @p3) FROM "task" AS "task" WHERE "task"."id" IN (@p4) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p5
-- with "y", 0, 1, 4, 7

-- a claim reads its row
SELECT "task"."id", "task"."org_id", "task"."project_id", "task"."title", "task"."version", "task"."deleted_at" FROM "task" AS "task" WITH (UPDLOCK, ROWLOCK, HOLDLOCK) WHERE "task"."org_id" = @p1 AND "task"."id" IN (@p2)
-- with 7, 4

-- an update whose value reads its table
UPDATE "book" SET "pages" = (SELECT MAX("t1"."pages") FROM "book" AS "t1") FROM "book" AS "book" WHERE "book"."pages" = @p1

-- Explain
-- refused: sesame: Explain is not supported on this database, which shows a plan only in a mode of the whole connection

-- a union of one table
SELECT "book"."id", "book"."title" FROM (SELECT "book"."id" AS "id", "book"."title" AS "title" FROM "book" AS "book" WHERE "book"."pages" > @p1 UNION SELECT * FROM (SELECT "book"."id" AS "id", "book"."title" AS "title" FROM "book" AS "book" ORDER BY "book"."rating" DESC, "book"."id" OFFSET @p2 ROWS FETCH NEXT @p3 ROWS ONLY) AS paged) AS "book" ORDER BY "book"."title", "book"."id" OFFSET @p4 ROWS FETCH NEXT @p5 ROWS ONLY
-- with 500, 0, 3, 0, 10

-- a union of two tables
SELECT "book"."id", "book"."title", "book"."kind" FROM (SELECT "book"."id" AS "id", "book"."title" AS "title", @p1 AS "kind", 1 AS "part" FROM "book" AS "book" UNION ALL SELECT "author"."id" AS "id", "author"."name" AS "title", @p2 AS "kind", 2 AS "part" FROM "author" AS "author") AS "book" ORDER BY "book"."id", "book"."part" OFFSET @p3 ROWS FETCH NEXT @p4 ROWS ONLY
-- with "book", "author", 0, 10

-- an intersection and a difference
SELECT "book"."id" FROM (SELECT "book"."id" AS "id" FROM (SELECT "book"."id" AS "id" FROM "book" AS "book" INTERSECT SELECT "book"."id" AS "id" FROM "book" AS "book" WHERE "book"."pages" > @p1) AS "book" EXCEPT SELECT "book"."id" AS "id" FROM "book" AS "book" WHERE "book"."pages" > @p2) AS "book"
-- with 1, 9

-- a union of guarded tables
SELECT "task"."title" FROM (SELECT "task"."title" AS "title" FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = @p1 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p2 OR "project"."archived" IS NULL) AND "project"."org_id" = @p3) = @p4 UNION SELECT "task"."title" AS "title" FROM "task" AS "task" WHERE "task"."org_id" = @p5 AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = @p6 OR "project"."archived" IS NULL) AND "project"."org_id" = @p7) = @p8) AS "task"
-- with 7, false, 7, true, 7, false, 7, true

-- a common table expression
WITH "totals" AS (SELECT "book"."author_id" AS "author_id", SUM(CAST("book"."pages" AS BIGINT)) AS "total" FROM "book" AS "book" GROUP BY "book"."author_id") SELECT "author"."name", "totals"."total" FROM "author" AS "author" JOIN "totals" AS "totals" ON "totals"."author_id" = "author"."id" WHERE "totals"."total" > (SELECT AVG(CAST("book"."total" AS FLOAT)) FROM "totals" AS "book")

-- a source that refers to the query around it
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT (1) FROM (SELECT "t2"."id" AS "id" FROM "book" AS "t2" WHERE "t2"."author_id" = "author"."id") AS "book")

-- a recursion
WITH "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1, CAST(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) AS trail FROM "author" AS "author" WHERE "author"."id" = @p1 UNION ALL SELECT "author"."id", "author"."mentor_id", CAST(CONCAT(reached.trail, CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1 WHERE CHARINDEX(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/'), reached.trail) = 0) SELECT "author"."name" FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM "reached" AS "reached" WHERE "author"."id" = reached.c0) OPTION (MAXRECURSION 0)
-- with 7

-- a recursion in a common table expression
WITH "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1, CAST(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) AS trail FROM "author" AS "author" WHERE "author"."id" = @p1 UNION ALL SELECT "author"."id", "author"."mentor_id", CAST(CONCAT(reached.trail, CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1 WHERE CHARINDEX(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/'), reached.trail) = 0), "mentors" AS (SELECT "author"."name" AS "name", "author"."id" AS "c1" FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM "reached" AS "reached" WHERE "author"."id" = reached.c0)) SELECT "author"."name" FROM "mentors" AS "author" OPTION (MAXRECURSION 0)
-- with 7

-- an update of a recursion
WITH "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1, CAST(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) AS trail FROM "author" AS "author" WHERE "author"."id" = @p1 UNION ALL SELECT "author"."id", "author"."mentor_id", CAST(CONCAT(reached.trail, CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/') AS VARCHAR(MAX)) FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1 WHERE CHARINDEX(CONCAT('/', CONVERT(VARCHAR(MAX), CAST("author"."id" AS VARBINARY(MAX)), 2), ',', CONVERT(VARCHAR(MAX), CAST("author"."mentor_id" AS VARBINARY(MAX)), 2), ',', '/'), reached.trail) = 0) UPDATE "author" SET "name" = @p2 FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM (SELECT "author"."id" AS c0 FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM "reached" AS "reached" WHERE "author"."id" = reached.c0)) AS chosen_keys WHERE "author"."id" = chosen_keys.c0) OPTION (MAXRECURSION 0)

-- a search
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE ((CAST("book"."title" AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE @p1 OR ("author"."name" IS NOT NULL AND CAST("author"."name" AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE @p2)) AND (CAST("book"."title" AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE @p3 OR ("author"."name" IS NOT NULL AND CAST("author"."name" AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE @p4)))
-- with "%50[%]%", "%50[%]%", "%[éÉ]%", "%[éÉ]%"

-- a blank search
SELECT "book"."id" FROM "book" AS "book" WHERE NOT (1 = 1)

-- a full-text search
-- refused: sesame: Sesame has no full-text search on this database; use fluent.Search

-- a string in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE (SELECT TOP 1 CASE [type] WHEN 1 THEN [value] END COLLATE Latin1_General_100_BIN2 FROM (SELECT JSON_QUERY(CASE WHEN ISJSON("book"."title") = 1 THEN CONCAT(N'[', "book"."title", N']') END, @p1) AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '[' AND [key] = @p2) = @p3
-- with "$[0].\"a\\u0022b\"", "0", "x"

-- numbers in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE (SELECT TOP 1 CASE WHEN [type] = 2 AND TRY_CAST([value] AS FLOAT) = FLOOR(TRY_CAST([value] AS FLOAT)) AND COALESCE(TRY_CAST([value] AS BIGINT), TRY_CAST(TRY_CAST([value] AS FLOAT) AS BIGINT)) BETWEEN -128 AND 127 THEN COALESCE(TRY_CAST([value] AS BIGINT), TRY_CAST(TRY_CAST([value] AS FLOAT) AS BIGINT)) END FROM (SELECT JSON_QUERY(CASE WHEN ISJSON((notes)) = 1 THEN CONCAT(N'[', (notes), N']') END, @p1) AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '{' AND [key] = @p2) > @p3 ORDER BY (SELECT TOP 1 CASE WHEN [type] = 2 AND ABS(TRY_CAST([value] AS FLOAT)) <= 1e+308 THEN TRY_CAST([value] AS FLOAT) END FROM (SELECT JSON_QUERY(CASE WHEN ISJSON((notes)) = 1 THEN CONCAT(N'[', (notes), N']') END, @p4) AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '{' AND [key] = @p5)
-- with "$[0]", "n", 1, "$[0]", "f"

-- a boolean in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE (SELECT TOP 1 CASE [type] WHEN 3 THEN TRY_CAST([value] AS BIT) END FROM (SELECT JSON_QUERY(CASE WHEN ISJSON((notes)) = 1 THEN CONCAT(N'[', (notes), N']') END, @p1) AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '{' AND [key] = @p2) = @p3
-- with "$[0]", "b", true

-- a time in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE (SELECT TOP 1 CASE WHEN [type] = 1 AND [value] LIKE '____-__-__T__:__:__%[Z+-]%' THEN TRY_CAST([value] AS DATETIMEOFFSET(6)) END FROM (SELECT JSON_QUERY(CASE WHEN ISJSON((notes)) = 1 THEN CONCAT(N'[', (notes), N']') END, @p1) AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '{' AND [key] = @p2) IS NULL
-- with "$[0]", "t"

-- any JSON
SELECT "book"."id" FROM "book" AS "book" WHERE ((SELECT TOP 1 CASE [type] WHEN 1 THEN N'"' + STRING_ESCAPE([value], 'json') + N'"' ELSE [value] END FROM (SELECT JSON_QUERY(CASE WHEN ISJSON((notes)) = 1 THEN CONCAT(N'[', (notes), N']') END, @p1) AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '[' AND [key] = @p2) IS NOT NULL AND (SELECT TOP 1 CASE [type] WHEN 4 THEN [value] END FROM (SELECT JSON_QUERY(CASE WHEN ISJSON((notes)) = 1 THEN CONCAT(N'[', (notes), N']') END, @p3) AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '{' AND [key] = @p4) IS NULL)
-- with "$", "0", "$[0]", "list"

-- the start of a quarter
SELECT "book"."id" FROM "book" AS "book" ORDER BY DATEADD(SECOND, DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), DATEADD(QUARTER, DATEDIFF(QUARTER, CAST('1970-01-01' AS DATETIME2), DATEADD(SECOND, DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") % 86400, DATEADD(DAY, DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") / 86400, CAST('1970-01-01' AS DATETIME2)))), CAST('1970-01-01' AS DATETIME2))) % 86400, DATEADD(DAY, DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), DATEADD(QUARTER, DATEDIFF(QUARTER, CAST('1970-01-01' AS DATETIME2), DATEADD(SECOND, DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") % 86400, DATEADD(DAY, DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") / 86400, CAST('1970-01-01' AS DATETIME2)))), CAST('1970-01-01' AS DATETIME2))) / 86400, CAST('1970-01-01' AS DATETIME2)))

-- the start of an hour in a zone
SELECT "book"."id" FROM "book" AS "book" ORDER BY DATEADD(SECOND, ((((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + CASE WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < -62119958400 THEN 0 WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < 253402171200 THEN 2700 ELSE 3600 END) + 604800259200) / 3600 * 3600 - 604800259200) + CASE WHEN (((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + CASE WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < -62119958400 THEN 0 WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < 253402171200 THEN 2700 ELSE 3600 END) + 604800259200) / 3600 * 3600 - 604800259200) < -62119955700 THEN 0 WHEN (((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + CASE WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < -62119958400 THEN 0 WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < 253402171200 THEN 2700 ELSE 3600 END) + 604800259200) / 3600 * 3600 - 604800259200) < 253402174800 THEN -2700 ELSE -3600 END) % 86400, DATEADD(DAY, ((((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + CASE WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < -62119958400 THEN 0 WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < 253402171200 THEN 2700 ELSE 3600 END) + 604800259200) / 3600 * 3600 - 604800259200) + CASE WHEN (((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + CASE WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < -62119958400 THEN 0 WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < 253402171200 THEN 2700 ELSE 3600 END) + 604800259200) / 3600 * 3600 - 604800259200) < -62119955700 THEN 0 WHEN (((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + CASE WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < -62119958400 THEN 0 WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < 253402171200 THEN 2700 ELSE 3600 END) + 604800259200) / 3600 * 3600 - 604800259200) < 253402174800 THEN -2700 ELSE -3600 END) / 86400, CAST('1970-01-01' AS DATETIME2)))

-- a week's number
SELECT "book"."id" FROM "book" AS "book" WHERE ((DATEPART(DAYOFYEAR, DATEADD(SECOND, (((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + 604800259200) / 604800 * 604800 - 604800259200) + 259200) % 86400, DATEADD(DAY, (((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + 604800259200) / 604800 * 604800 - 604800259200) + 259200) / 86400, CAST('1970-01-01' AS DATETIME2)))) + 6) / 7) = @p1
-- with 1

-- a weekday in a zone
SELECT "book"."id" FROM "book" AS "book" WHERE ((((DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") + CASE WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < -62119958400 THEN 0 WHEN DATEDIFF_BIG(SECOND, CAST('1970-01-01' AS DATETIME2), "book"."published") < 253402171200 THEN 20700 ELSE 0 END) + 604800259200) / 86400 + 1) % 7) = @p1
-- with 0

-- a filter on a rank
SELECT "book"."title", "book"."rank" FROM (SELECT "book"."title" AS "title", RANK() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC) AS "rank", "book"."id" AS "c2" FROM "book" AS "book") AS "book" WHERE "book"."rank" <= @p1
-- with 3

-- window functions
SELECT ROW_NUMBER() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id"), DENSE_RANK() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC), NTILE(4) OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id"), LAG("book"."pages", 1) OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id") FROM "book" AS "book"

-- aggregates over a window
SELECT COUNT(*) OVER (), AVG(CAST("book"."pages" AS FLOAT)) OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id" ROWS BETWEEN 2 PRECEDING AND CURRENT ROW), LAST_VALUE("book"."pages") OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id" ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) FROM "book" AS "book"

-- a condition as a value
SELECT CAST(CASE WHEN "book"."pages" > @p1 THEN 1 ELSE 0 END AS BIT) FROM "book" AS "book"
-- with 500

-- groups by a CASE
SELECT CASE WHEN "book"."pages" > @p1 THEN @p2 ELSE @p3 END FROM "book" AS "book" GROUP BY CASE WHEN "book"."pages" > @p1 THEN @p2 ELSE @p3 END ORDER BY CASE WHEN "book"."pages" > @p1 THEN @p2 ELSE @p3 END
-- with 500, "long", "short"

-- values and concatenation
SELECT @p1, @p2, CONCAT('', "book"."title", @p3, "book"."pages") FROM "book" AS "book"
-- with 1, time.Date(2020, time.February, 29, 12, 0, 0, 0, time.UTC), "/"

-- a CASE that is stored
UPDATE "book" SET "title" = CASE WHEN "book"."pages" > @p1 THEN @p2 ELSE @p3 END FROM "book" AS "book"

