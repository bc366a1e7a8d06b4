-- every column
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book"

-- comparisons
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."pages" > $1::bigint AND "book"."title" <> $2) OR NOT (("book"."pages" >= $3::bigint AND "book"."pages" <= $4::bigint)))
-- with 10, "x", 1, 2

-- nil is NULL
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."rating" IS NULL AND "book"."rating" IS NOT NULL)

-- empty conditions
SELECT "book"."id" FROM "book" AS "book" WHERE (1 = 1 AND 1 = 0 AND 1 = 0)

-- a time
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."published" >= $1
-- with "2020-02-29 12:00:00+00:00"

-- a list
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."pages" = ANY($1::bigint[])
-- with "{1,2,3}"

-- a list with NULL
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."rating" IS NULL OR "book"."rating" = ANY($1))
-- with "{1.5}"

-- a list of times
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."published" = ANY($1)
-- with "{\"2020-02-29 12:00:00+00:00\",\"2020-03-29 12:00:00+00:00\"}"

-- a long list
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."pages" IN (SELECT unnest((SELECT $1::bigint[])))
-- with "{0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35,36,37,38,39,40,41,42,43,44,45,46,47,48,49,50,51,52,53,54,55,56,57,58,59,60,61,62,63,64}"

-- text that respects case
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."title"::text LIKE $1 ESCAPE '!' AND "book"."title"::text LIKE $2 ESCAPE '!')
-- with "50!%%", "%é%"

-- text in any case
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."title"::text ~ $1
-- with "^[aA].*[bB].[cC]"

-- bit tests
SELECT "book"."id" FROM "book" AS "book" WHERE (("book"."pages" & $1::bigint) = (-1 & $2::bigint) AND ("book"."pages" & $3::bigint) <> 0)
-- with 3, 3, 4

-- array conditions
SELECT "book"."id" FROM "book" AS "book" WHERE (labels) && $1
-- with "{\"a\",\"b\"}"

-- arithmetic
SELECT "book"."id" FROM "book" AS "book" WHERE ((((("book"."pages" + $1::bigint) * $2::bigint) / NULLIF($3::bigint, 0)) % NULLIF($4::bigint, 0)) = $5::bigint AND (("book"."pages" * $6::float8) / NULLIF($7::float8, 0)) > $8)
-- with 1, 2, 3, 4, 0, 1, 2.5, 1

-- functions
SELECT "book"."id" FROM "book" AS "book" WHERE (CHAR_LENGTH(LOWER(TRIM("book"."title"::text)::text)::text) > $1::bigint AND abs("book"."pages") = $2::bigint)
-- with 3, 1

-- coalesce
SELECT "book"."id" FROM "book" AS "book" WHERE (COALESCE("book"."published", $1) IS NOT NULL AND COALESCE("book"."pages", $2::bigint) < $3::bigint)
-- with "2020-02-29 12:00:00+00:00", 0, 5

-- a raw fragment
SELECT "book"."id" FROM "book" AS "book" WHERE ("book".pages > $1::integer AND "book"."title"  <> ALL($2) -- why
)
-- with 5, "{\"a\",\"b\"}"

-- named parameters
SELECT "book"."id" FROM "book" AS "book" WHERE (pages BETWEEN $1::integer AND $2::bigint)
-- with 1, 1099511627776

-- a path joins once
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" LEFT JOIN "author" AS "mentor" ON "mentor"."id" = "author"."mentor_id" WHERE "mentor"."name" = $1 ORDER BY "author"."name"
-- with "x"

-- any related row
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT 1 FROM "book" AS "book" WHERE "book"."author_id" = "author"."id" AND "book"."pages" > $1::bigint)
-- with 500

-- all related rows
SELECT "author"."id" FROM "author" AS "author" WHERE NOT EXISTS (SELECT 1 FROM "book" AS "book" WHERE "book"."author_id" = "author"."id" AND CASE WHEN "book"."pages" > $1::bigint THEN 1 ELSE 0 END = 0)
-- with 500

-- through a junction
SELECT "author"."id" FROM "author" AS "author" WHERE NOT (EXISTS (SELECT 1 FROM "book" AS "book" JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" WHERE "book"."author_id" = "author"."id" AND "tag"."name" = $1))
-- with "x"

-- through a shared row
SELECT "book"."id" FROM "book" AS "book" WHERE EXISTS (SELECT 1 FROM "author" AS "author" WHERE "author"."id" = "book"."author_id" AND EXISTS (SELECT 1 FROM "book" AS "t2" WHERE "t2"."author_id" = "author"."id" AND EXISTS (SELECT 1 FROM "tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id" WHERE "book_tag"."book_id" = "t2"."id" AND "tag"."name" = $1)))
-- with "x"

-- none through a shared row
SELECT "book"."id" FROM "book" AS "book" WHERE NOT (EXISTS (SELECT 1 FROM "author" AS "author" WHERE "author"."id" = "book"."author_id" AND EXISTS (SELECT 1 FROM "book" AS "t2" WHERE "t2"."author_id" = "author"."id" AND ("t2".pages > 500))))

-- through a shared row, by key
SELECT "book"."id" FROM "book" AS "book" WHERE ("book"."id" = $1::bigint AND EXISTS (SELECT 1 FROM "author" AS "author" JOIN "book" AS "t2" ON "t2"."author_id" = "author"."id" WHERE "author"."id" = "book"."author_id" AND "t2"."pages" > $2::bigint))
-- with 1, 500

-- a count of related rows
SELECT "author"."id" FROM "author" AS "author" ORDER BY (SELECT COUNT(*) FROM "comment" AS "comment" WHERE "comment"."subject_id" = "author"."id" AND "comment"."subject_type" = $1) DESC
-- with "author"

-- a relation with join_on
SELECT "author"."id" FROM "author" AS "author" JOIN "book" AS "book" ON "book"."author_id" = "author"."id" AND ("book".pages > 500)

-- a join through a junction
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" ORDER BY "book"."id", "tag"."id" LIMIT 5

-- a right join through a junction
SELECT "book"."id" FROM "book" AS "book" RIGHT JOIN ("tag" AS "tag" LEFT JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id"

-- a join to an alias
SELECT "author"."id" FROM "author" AS "author" JOIN "author" AS "mentor" ON "mentor"."id" = "author"."mentor_id"

-- a path in ON
SELECT "author"."id" FROM "author" AS "author" JOIN "book" AS "book" ON (SELECT "t2"."name" FROM "author" AS "t2" WHERE "t2"."id" = "book"."author_id") = $1
-- with "x"

-- a correlated subquery
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT (1) FROM "book" AS "book" WHERE "book"."author_id" = "author"."id")

-- a paged subquery
SELECT "author"."id" FROM "author" AS "author" WHERE "author"."id" IN (SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."pages" DESC, "book"."id" LIMIT 3)

-- a scalar subquery
SELECT "author"."id" FROM "author" AS "author" ORDER BY (SELECT COUNT(*) FROM "book" AS "book")

-- an include
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book" WHERE "book"."author_id" = ANY($1::bigint[])

-- an ordered include
SELECT "book"."id", "book"."author_id", "book"."title", "book"."pages", "book"."rating", "book"."published" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE "book"."pages" > $1::bigint AND "book"."author_id" = ANY($2::bigint[]) ORDER BY "book"."author_id", "author"."name", "book"."id"

-- a page for each parent
SELECT c0, c1, c2, c3, c4, c5 FROM (SELECT "book"."id" AS c0, "book"."author_id" AS c1, "book"."title" AS c2, "book"."pages" AS c3, "book"."rating" AS c4, "book"."published" AS c5, ROW_NUMBER() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."id") AS n FROM "book" AS "book" WHERE "book"."author_id" = ANY($1::bigint[])) AS ranked WHERE n > $2 AND n <= $3 ORDER BY n

-- a polymorphic include
SELECT "comment"."id", "comment"."subject_id", "comment"."subject_type" FROM "comment" AS "comment" WHERE "comment"."subject_type" = $1 AND "comment"."subject_id" = ANY($2::bigint[])

-- an include through a junction
SELECT "tag"."id", "tag"."name", "book_tag"."book_id" FROM "tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id" WHERE "book_tag"."book_id" = ANY($1::bigint[])

-- an include by two columns
SELECT "vote"."id", "vote"."book_id", "vote"."tag_id" FROM "vote" AS "vote" WHERE ("vote"."book_id", "vote"."tag_id") IN (SELECT * FROM unnest((SELECT $1::bigint[]), (SELECT $2::bigint[])))

-- a page has a total order
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."title" DESC, "book"."id" LIMIT $1 OFFSET $2
-- with 10, 20

-- an offset alone
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."id" OFFSET $1
-- with 20

-- where NULL sorts
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."rating" NULLS LAST, "book"."pages" DESC NULLS FIRST, RANDOM()

-- distinct times
SELECT DISTINCT "book"."published" FROM "book" AS "book" ORDER BY "book"."published" LIMIT 3

-- groups by an expression
SELECT ("book"."pages" / NULLIF($1::bigint, 0)), COUNT(*), AVG("book"."pages") FROM "book" AS "book" GROUP BY ("book"."pages" / NULLIF($1::bigint, 0)) HAVING (("book"."pages" / NULLIF($1::bigint, 0)) > $2::bigint AND COUNT(*) > $3::bigint) ORDER BY ("book"."pages" / NULLIF($1::bigint, 0)) DESC
-- with 100, 1, 2

-- raw columns and source
SELECT max(pages) + $1::integer FROM book AS b WHERE "pages" > $2::bigint
-- with 1, 2

-- a lock
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE "author"."name" = $1 FOR UPDATE OF "book" SKIP LOCKED
-- with "x"

-- a shared lock
SELECT "book"."id" FROM "book" AS "book" FOR SHARE OF "book" NOWAIT

-- First
SELECT "book"."id" FROM "book" AS "book" ORDER BY "book"."published", "book"."id" LIMIT 1

-- Find
SELECT "book"."id" FROM "book" AS "book" WHERE "book"."id" = $1::bigint LIMIT 1

-- Exists
SELECT (1) FROM "book" AS "book" WHERE "book"."pages" > $1::bigint LIMIT 1

-- Count
SELECT COUNT(*) FROM "book" AS "book" WHERE "book"."pages" > $1::bigint

-- a keyset page
SELECT "book"."id", "book"."rating", "book"."published" FROM "book" AS "book" ORDER BY "book"."rating", "book"."published", "book"."id" LIMIT 3

-- aggregates
SELECT SUM(DISTINCT "book"."pages"), COUNT(DISTINCT "book"."rating"), MAX("book"."published") FROM "book" AS "book"

-- aggregates of groups
SELECT COUNT(*), AVG(unpaged.c1) FROM (SELECT "book"."author_id" AS c0, SUM("book"."pages") AS c1 FROM "book" AS "book" GROUP BY "book"."author_id") AS unpaged

-- first and last values
SELECT (SELECT "book"."pages" FROM "book" AS "book" ORDER BY "book"."rating" NULLS LAST, "book"."id" LIMIT 1), (SELECT "book"."pages" FROM "book" AS "book" ORDER BY "book"."rating" DESC NULLS FIRST, "book"."id" DESC LIMIT 1), COUNT(*) FROM "book" AS "book"

-- a raw statement
SELECT * FROM book WHERE id  = ANY($1::bigint[]) AND title <> '?' AND pages = $2::integer

-- an insert
INSERT INTO "tag" ("id", "name") VALUES ($1, $2), ($3, $4)

-- an insert with its own key
INSERT INTO "author" ("id", "name", "mentor_id") VALUES ($1, $2, $3)

-- an insert that generates a key
INSERT INTO "author" ("name") VALUES ($1) RETURNING "id", "mentor_id"

-- an upsert
INSERT INTO "tag" AS "tag" ("id", "name") VALUES ($1, $2) ON CONFLICT ("id") DO UPDATE SET "name" = excluded."name" RETURNING "id", "name"

-- an update of a row
UPDATE "book" AS "book" SET "author_id" = $1, "title" = $2, "pages" = $3, "rating" = $4, "published" = $5 WHERE "book"."id" = $6::bigint

-- an update by expression
UPDATE "book" AS "book" SET "pages" = ("book"."pages" + $1::bigint), "author_id" = "book"."pages" WHERE "book"."id" = $2::bigint

-- a swap
UPDATE "book" AS "book" SET "pages" = "book"."author_id", "author_id" = "book"."pages" WHERE "book"."id" = $1::bigint

-- an update by a path
UPDATE "book" AS "book" SET "pages" = $1 WHERE (SELECT "author"."name" FROM "author" AS "author" WHERE "author"."id" = "book"."author_id") = $2

-- an update with a join
UPDATE "book" AS "book" SET "pages" = $1 WHERE ("book"."id") IN (SELECT * FROM (SELECT "book"."id" AS c0 FROM "book" AS "book" JOIN ("tag" AS "tag" JOIN "book_tag" AS "book_tag" ON "book_tag"."tag_id" = "tag"."id") ON "book_tag"."book_id" = "book"."id" WHERE "book"."id" = $2::bigint) AS chosen_keys)

-- a delete
DELETE FROM "book" AS "book" WHERE "book"."id" = $1::bigint

-- a paged delete
DELETE FROM "book" AS "book" WHERE "book"."pages" = $1::bigint AND ("book"."id") IN (SELECT * FROM (SELECT "book"."id" AS c0 FROM "book" AS "book" WHERE "book"."pages" = $2::bigint ORDER BY "book"."title", "book"."id" LIMIT 3) AS chosen_keys)

-- a delete that reads its table
DELETE FROM "book" AS "book" WHERE "book"."pages" IN (SELECT "t1"."pages" FROM "book" AS "t1" WHERE "t1"."id" = $1::bigint)

-- guards follow the conditions
SELECT "task"."id" FROM "task" AS "task" WHERE ("task"."title" = $1 OR "task"."id" = $2::bigint) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $3::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $4 OR "project"."archived" IS NULL) AND "project"."org_id" = $5::bigint) = $6
-- with "x", 1, 7, false, 7, true

-- lifted guards
SELECT "task"."id" FROM "task" AS "task" WHERE NOT ("task"."deleted_at" IS NULL)

-- guards on a path
SELECT "task"."id" FROM "task" AS "task" LEFT JOIN "project" AS "project" ON "project"."id" = "task"."project_id" AND ("project"."archived" = $1 OR "project"."archived" IS NULL) AND "project"."org_id" = $2::bigint WHERE "project"."name" = $3 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $4::bigint
-- with false, 7, "x", 7

-- guards on a join
SELECT "project"."id" FROM "project" AS "project" LEFT JOIN "task" AS "task" ON "task"."project_id" = "project"."id" AND "task"."title" = $1 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $2::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $3 OR "project"."archived" IS NULL) AND "project"."org_id" = $4::bigint) = $5 WHERE ("project"."archived" = $6 OR "project"."archived" IS NULL) AND "project"."org_id" = $7::bigint
-- with "x", 7, false, 7, true, false, 7

-- guards before a right join
SELECT "project"."id" FROM (SELECT * FROM "project" AS "project" WHERE ("project"."archived" = $1 OR "project"."archived" IS NULL) AND "project"."org_id" = $2::bigint) AS "project" RIGHT JOIN (SELECT * FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = $3::bigint) AS "task" ON "task"."project_id" = "project"."id"
-- with false, 7, 7

-- guards before a cross join
SELECT "task"."id" FROM "task" AS "task" CROSS JOIN (SELECT * FROM "project" AS "project" WHERE ("project"."archived" = $1 OR "project"."archived" IS NULL) AND "project"."org_id" = $2::bigint) AS "project" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = $3::bigint
-- with false, 7, 7

-- guards on related rows
SELECT "project"."id" FROM "project" AS "project" WHERE EXISTS (SELECT 1 FROM "task" AS "task" WHERE "task"."project_id" = "project"."id" AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $1::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $2 OR "project"."archived" IS NULL) AND "project"."org_id" = $3::bigint) = $4 AND "task"."title" = $5) AND ("project"."archived" = $6 OR "project"."archived" IS NULL) AND "project"."org_id" = $7::bigint
-- with 7, false, 7, true, "x", false, 7

-- a subquery lifts its own guards
SELECT "project"."id" FROM "project" AS "project" WHERE EXISTS (SELECT (1) FROM "task" AS "task" WHERE "task"."org_id" = $1::bigint) AND ("project"."archived" = $2 OR "project"."archived" IS NULL) AND "project"."org_id" = $3::bigint
-- with 7, false, 7

-- guards on an include
SELECT "task"."id", "task"."org_id", "task"."project_id", "task"."title", "task"."version", "task"."deleted_at" FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = $1::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $2 OR "project"."archived" IS NULL) AND "project"."org_id" = $3::bigint) = $4 AND "task"."project_id" = ANY($5::bigint[])

-- guards on an upsert
INSERT INTO "task" AS "task" ("id", "org_id", "project_id", "title", "version") VALUES ($1, $2, $3, $4, $5) ON CONFLICT ("id") DO UPDATE SET "org_id" = excluded."org_id", "project_id" = excluded."project_id", "title" = excluded."title", "deleted_at" = excluded."deleted_at", "version" = COALESCE("task"."version", 0) + 1 WHERE "task"."org_id" = $6::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $7 OR "project"."archived" IS NULL) AND "project"."org_id" = $8::bigint) = $9 RETURNING "id", "org_id", "project_id", "title", "version", "deleted_at"

-- a row with a version
UPDATE "task" AS "task" SET "org_id" = $1, "project_id" = $2, "title" = $3, "version" = (COALESCE("task"."version", $4::bigint) + $5::bigint) WHERE ("task"."id" = $6::bigint AND COALESCE("task"."version", $7::bigint) = $8::bigint) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $9::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $10 OR "project"."archived" IS NULL) AND "project"."org_id" = $11::bigint) = $12

-- a soft delete
UPDATE "task" AS "task" SET "deleted_at" = $1, "version" = (COALESCE("task"."version", $2::bigint) + $3::bigint) WHERE "task"."title" = $4 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $5::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $6 OR "project"."archived" IS NULL) AND "project"."org_id" = $7::bigint) = $8

-- a restore
UPDATE "project" AS "project" SET "archived" = $1 WHERE NOT ("project"."archived" = $2 OR "project"."archived" IS NULL) AND "project"."org_id" = $3::bigint

-- a forced delete
DELETE FROM "project" AS "project" WHERE "project"."org_id" = $1::bigint

-- an update with a stamp
UPDATE "drafts" AS "draft" SET "text" = $1, "updated" = $2 WHERE "draft"."id" = $3::bigint

-- an update of rows to values of their own
UPDATE "book" AS "book" SET "author_id" = $1, "title" = CASE WHEN "book"."id" = $2::bigint THEN $3 WHEN "book"."id" = $4::bigint THEN $5 ELSE "book"."title" END, "rating" = CASE WHEN "book"."id" = $2::bigint THEN $6 WHEN "book"."id" = $4::bigint THEN $7 ELSE "book"."rating" END WHERE "book"."id" = ANY($8::bigint[])
-- with 7, 1, "a", 2, "b", 4.25, <nil>, "{1,2}"

-- a delete by composite keys
DELETE FROM "book_tag" AS "book_tag" WHERE ("book_tag"."book_id", "book_tag"."tag_id") IN (SELECT * FROM unnest((SELECT $1::bigint[]), (SELECT $2::bigint[])))
-- with "{1,1}", "{2,3}"

-- an insert of a new row
INSERT INTO "tag" ("id", "name") VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING "id"

-- an upsert by expression
INSERT INTO "book" AS "book" ("author_id", "title", "pages", "published") VALUES ($1, $2, $3, $4) ON CONFLICT ("title") DO UPDATE SET "pages" = ("book"."pages" + excluded."pages") RETURNING "id", "author_id", "title", "pages", "rating", "published"

-- an upsert on a partial index
INSERT INTO "task" AS "task" ("org_id", "project_id", "title", "version") VALUES ($1, $2, $3, $4) ON CONFLICT ("title") WHERE "task"."deleted_at" IS NULL DO UPDATE SET "org_id" = excluded."org_id", "project_id" = excluded."project_id", "deleted_at" = excluded."deleted_at", "version" = COALESCE("task"."version", 0) + 1 WHERE "task"."org_id" = $5::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $6 OR "project"."archived" IS NULL) AND "project"."org_id" = $7::bigint) = $8 RETURNING "id", "org_id", "project_id", "title", "version", "deleted_at"

-- whether a new row is in a partial index
SELECT CASE WHEN "book"."pages" > $1::bigint THEN 1 ELSE 0 END FROM (SELECT "book"."pages" AS "pages" FROM "book" AS "book" WHERE 1 = 0 UNION ALL SELECT $2) AS "book"

-- the update of an upsert by expression
UPDATE "book" AS "book" SET "pages" = ("book"."pages" + CASE WHEN FALSE THEN "book"."pages" ELSE $1 END) WHERE "book"."title" = $2

-- a copy within a table
INSERT INTO "book" ("title", "pages", "rating", "published", "author_id") SELECT "book"."title", "book"."pages", "book"."rating", "book"."published", $1 FROM "book" AS "book" ORDER BY "book"."title", "book"."id" LIMIT 3

-- a copy of distinct rows
INSERT INTO "tag" ("name", "id") SELECT c0, $1 FROM (SELECT DISTINCT "book"."title" AS c0 FROM "book" AS "book") AS copied

-- guards on a copy
INSERT INTO "task" ("project_id", "title", "deleted_at", "org_id", "version") SELECT "task"."project_id", "task"."title", "task"."deleted_at", $1, $2 FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = $3::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $4 OR "project"."archived" IS NULL) AND "project"."org_id" = $5::bigint) = $6

-- a copy of a recursion, with keys
INSERT INTO "author" ("id", "name") SELECT ("author"."id" + $1::bigint), $2 FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = $3::bigint UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")

-- a claim chooses its row
SELECT "task"."id" FROM "task" AS "task" WHERE "task"."title" = $1 AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $2::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $3 OR "project"."archived" IS NULL) AND "project"."org_id" = $4::bigint) = $5 ORDER BY "task"."project_id", "task"."id" LIMIT 1 FOR UPDATE OF "task" SKIP LOCKED
-- with "x", 7, false, 7, true

-- a claim changes its row
UPDATE "task" AS "task" SET "title" = $1, "version" = (COALESCE("task"."version", $2::bigint) + $3::bigint) WHERE "task"."id" = ANY($4::bigint[]) AND ("task"."deleted_at" IS NULL) AND "task"."org_id" = $5::bigint RETURNING "id", "org_id", "project_id", "title", "version", "deleted_at"
-- with "y", 0, 1, "{4}", 7

-- a claim reads its row
SELECT "task"."id", "task"."org_id", "task"."project_id", "task"."title", "task"."version", "task"."deleted_at" FROM "task" AS "task" WHERE "task"."org_id" = $1::bigint AND "task"."id" = ANY($2::bigint[]) FOR UPDATE OF "task"
-- with 7, "{4}"

-- an update whose value reads its table
UPDATE "book" AS "book" SET "pages" = (SELECT MAX("t1"."pages") FROM "book" AS "t1") WHERE "book"."pages" = $1::bigint

-- Explain
EXPLAIN SELECT "book"."id" FROM "book" AS "book" WHERE "book"."pages" = $1::bigint

-- a union of one table
SELECT "book"."id", "book"."title" FROM (SELECT "book"."id" AS "id", "book"."title" AS "title" FROM "book" AS "book" WHERE "book"."pages" > $1::bigint UNION SELECT * FROM (SELECT "book"."id" AS "id", "book"."title" AS "title" FROM "book" AS "book" ORDER BY "book"."rating" DESC, "book"."id" LIMIT 3) AS paged) AS "book" ORDER BY "book"."title", "book"."id" LIMIT 10
-- with 500

-- a union of two tables
SELECT "book"."id", "book"."title", "book"."kind" FROM (SELECT "book"."id" AS "id", "book"."title" AS "title", $1 AS "kind", 1 AS "part" FROM "book" AS "book" UNION ALL SELECT "author"."id" AS "id", "author"."name" AS "title", $2 AS "kind", 2 AS "part" FROM "author" AS "author") AS "book" ORDER BY "book"."id", "book"."part" LIMIT 10
-- with "book", "author"

-- an intersection and a difference
SELECT "book"."id" FROM (SELECT "book"."id" AS "id" FROM (SELECT "book"."id" AS "id" FROM "book" AS "book" INTERSECT SELECT "book"."id" AS "id" FROM "book" AS "book" WHERE "book"."pages" > $1::bigint) AS "book" EXCEPT SELECT "book"."id" AS "id" FROM "book" AS "book" WHERE "book"."pages" > $2::bigint) AS "book"
-- with 1, 9

-- a union of guarded tables
SELECT "task"."title" FROM (SELECT "task"."title" AS "title" FROM "task" AS "task" WHERE ("task"."deleted_at" IS NULL) AND "task"."org_id" = $1::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $2 OR "project"."archived" IS NULL) AND "project"."org_id" = $3::bigint) = $4 UNION SELECT "task"."title" AS "title" FROM "task" AS "task" WHERE "task"."org_id" = $5::bigint AND (SELECT "project"."open" FROM "project" AS "project" WHERE "project"."id" = "task"."project_id" AND ("project"."archived" = $6 OR "project"."archived" IS NULL) AND "project"."org_id" = $7::bigint) = $8) AS "task"
-- with 7, false, 7, true, 7, false, 7, true

-- a common table expression
WITH "totals" AS (SELECT "book"."author_id" AS "author_id", SUM("book"."pages") AS "total" FROM "book" AS "book" GROUP BY "book"."author_id") SELECT "author"."name", "totals"."total" FROM "author" AS "author" JOIN "totals" AS "totals" ON "totals"."author_id" = "author"."id" WHERE "totals"."total" > (SELECT AVG("book"."total") FROM "totals" AS "book")

-- a source that refers to the query around it
SELECT "author"."id" FROM "author" AS "author" WHERE EXISTS (SELECT (1) FROM (SELECT "t2"."id" AS "id" FROM "book" AS "t2" WHERE "t2"."author_id" = "author"."id") AS "book")

-- a recursion
SELECT "author"."name" FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = $1::bigint UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")
-- with 7

-- a recursion in a common table expression
WITH "mentors" AS (SELECT "author"."name" AS "name", "author"."id" AS "c1" FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = $1::bigint UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")) SELECT "author"."name" FROM "mentors" AS "author"
-- with 7

-- an update of a recursion
UPDATE "author" AS "author" SET "name" = $1 WHERE ("author"."id") IN (SELECT * FROM (SELECT "author"."id" AS c0 FROM "author" AS "author" WHERE ("author"."id") IN (WITH RECURSIVE "reached" AS (SELECT "author"."id" AS c0, "author"."mentor_id" AS c1 FROM "author" AS "author" WHERE "author"."id" = $2::bigint UNION SELECT "author"."id", "author"."mentor_id" FROM "author" AS "author" JOIN "reached" AS "reached" ON "author"."id" = "reached".c1) SELECT c0 FROM "reached" AS "reached")) AS chosen_keys)

-- a search
SELECT "book"."id" FROM "book" AS "book" LEFT JOIN "author" AS "author" ON "author"."id" = "book"."author_id" WHERE (("book"."title"::text ~ $1 OR ("author"."name" IS NOT NULL AND "author"."name"::text ~ $2)) AND ("book"."title"::text ~ $3 OR ("author"."name" IS NOT NULL AND "author"."name"::text ~ $4)))
-- with "50%", "50%", "[éÉ]", "[éÉ]"

-- a blank search
SELECT "book"."id" FROM "book" AS "book" WHERE NOT (1 = 1)

-- a full-text search
-- refused: sesame: no server

-- a string in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE ((jsonb_path_query_first(CASE WHEN EXISTS (WITH RECURSIVE _json(_rest) AS (SELECT regexp_replace("book"."title"::text COLLATE "C", $1, '""', 'g') UNION SELECT regexp_replace(_rest, $2, 'null', 'g') FROM _json) SELECT FROM _json WHERE _rest ~ $3) THEN "book"."title"::jsonb END, $4::jsonpath, '{}', true) #>> '{}') COLLATE "C") = $5
-- with "\"(?:[^\"\\\\\\u0001-\\u001f]|\\\\[\"\\\\/bfnrt]|\\\\u(?!0000|[dD][89a-fA-F])[0-9a-fA-F]{4}|\\\\u[dD][89abAB][0-9a-fA-F]{2}\\\\u[dD][c-fC-F][0-9a-fA-F]{2})*\"", "\\[(?:[ \\t\\n\\r]*|[ \\t\\n\\r]*(?:\"\"|true|false|null|-?(?:0|[1-9][0-9]*)(?:\\.[0-9]+)?(?:[eE][+-]?[0-9]{1,4})?)[ \\t\\n\\r]*(?:,[ \\t\\n\\r]*(?:\"\"|true|false|null|-?(?:0|[1-9][0-9]*)(?:\\.[0-9]+)?(?:[eE][+-]?[0-9]{1,4})?)[ \\t\\n\\r]*)*)\\]|\\{(?:[ \\t\\n\\r]*|[ \\t\\n\\r]*\"\"[ \\t\\n\\r]*:[ \\t\\n\\r]*(?:\"\"|true|false|null|-?(?:0|[1-9][0-9]*)(?:\\.[0-9]+)?(?:[eE][+-]?[0-9]{1,4})?)[ \\t\\n\\r]*(?:,[ \\t\\n\\r]*\"\"[ \\t\\n\\r]*:[ \\t\\n\\r]*(?:\"\"|true|false|null|-?(?:0|[1-9][0-9]*)(?:\\.[0-9]+)?(?:[eE][+-]?[0-9]{1,4})?)[ \\t\\n\\r]*)*)\\}", "^[ \\t\\n\\r]*(?:\"\"|true|false|null|-?(?:0|[1-9][0-9]*)(?:\\.[0-9]+)?(?:[eE][+-]?[0-9]{1,4})?)[ \\t\\n\\r]*$", "strict $.\"a\\u0022b\"[0] ? (@.type() == \"string\")", "x"

-- numbers in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE jsonb_path_query_first((notes)::jsonb, $1::jsonpath, '{}', true)::bigint > $2::bigint ORDER BY jsonb_path_query_first((notes)::jsonb, $3::jsonpath, '{}', true)::float8
-- with "strict $.\"n\" ? (@.type() == \"number\" && @ == @.floor() && @ >= -128 && @ <= 127)", 1, "strict $.\"f\" ? (@.type() == \"number\" && @.abs() <= 1e+308 && (@ == 0 || @.abs() >= 5e-324))"

-- a boolean in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE jsonb_path_query_first((notes)::jsonb, $1::jsonpath, '{}', true)::boolean = $2
-- with "strict $.\"b\" ? (@.type() == \"boolean\")", true

-- a time in JSON
SELECT "book"."id" FROM "book" AS "book" WHERE regexp_replace(jsonb_path_query_first((notes)::jsonb, $1::jsonpath, '{}', true) #>> '{}', '([.][0-9]{6})[0-9]+', E'\\1')::timestamptz IS NULL
-- with "strict $.\"t\" ? (@ like_regex \"^(?!0000)([0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)|([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?(Z|[+-](0[0-9]|1[0-4]):[0-5][0-9])$\")"

-- any JSON
SELECT "book"."id" FROM "book" AS "book" WHERE (jsonb_path_query_first((notes)::jsonb, $1::jsonpath, '{}', true) IS NOT NULL AND jsonb_path_query_first((notes)::jsonb, $2::jsonpath, '{}', true) IS NULL)
-- with "strict $ ? (@.type() != \"null\")", "strict $.\"list\" ? (@.type() == \"array\")"

-- the start of a quarter
SELECT "book"."id" FROM "book" AS "book" ORDER BY to_timestamp(extract(epoch FROM date_trunc('quarter', to_timestamp(CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END) AT TIME ZONE 'UTC'))::bigint)

-- the start of an hour in a zone
SELECT "book"."id" FROM "book" AS "book" ORDER BY to_timestamp(((((CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END + ($1::bigint[])[width_bucket(CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END, $2::bigint[]) + 1]) + 604800259200) / 3600 * 3600 - 604800259200) + ($3::bigint[])[width_bucket((((CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END + ($1::bigint[])[width_bucket(CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END, $2::bigint[]) + 1]) + 604800259200) / 3600 * 3600 - 604800259200), $4::bigint[]) + 1]))
-- with "{0,2700,3600}", "{-62119958400,253402171200}", "{0,-2700,-3600}", "{-62119955700,253402174800}"

-- a week's number
SELECT "book"."id" FROM "book" AS "book" WHERE ((extract(doy FROM to_timestamp((((CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END + 604800259200) / 604800 * 604800 - 604800259200) + 259200)) AT TIME ZONE 'UTC')::bigint + 6) / 7) = $1::bigint
-- with 1

-- a weekday in a zone
SELECT "book"."id" FROM "book" AS "book" WHERE ((((CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END + ($1::bigint[])[width_bucket(CASE WHEN isfinite("book"."published") THEN floor(extract(epoch FROM "book"."published"))::bigint END, $2::bigint[]) + 1]) + 604800259200) / 86400 + 1) % 7) = $3::bigint
-- with "{0,20700,0}", "{-62119958400,253402171200}", 0

-- a filter on a rank
SELECT "book"."title", "book"."rank" FROM (SELECT "book"."title" AS "title", RANK() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC) AS "rank", "book"."id" AS "c2" FROM "book" AS "book") AS "book" WHERE "book"."rank" <= $1::bigint
-- with 3

-- window functions
SELECT ROW_NUMBER() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id"), DENSE_RANK() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC), NTILE(4) OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id"), LAG("book"."pages", 1) OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id") FROM "book" AS "book"

-- aggregates over a window
SELECT COUNT(*) OVER (), AVG("book"."pages") OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id" ROWS BETWEEN 2 PRECEDING AND CURRENT ROW), LAST_VALUE("book"."pages") OVER (PARTITION BY "book"."author_id" ORDER BY "book"."pages" DESC, "book"."id" ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) FROM "book" AS "book"

-- a condition as a value
SELECT CASE WHEN "book"."pages" > $1::bigint THEN TRUE ELSE FALSE END FROM "book" AS "book"
-- with 500

-- groups by a CASE
SELECT CASE WHEN "book"."pages" > $1::bigint THEN $2 ELSE $3 END FROM "book" AS "book" GROUP BY CASE WHEN "book"."pages" > $1::bigint THEN $2 ELSE $3 END ORDER BY CASE WHEN "book"."pages" > $1::bigint THEN $2 ELSE $3 END
-- with 500, "long", "short"

-- values and concatenation
SELECT $1::bigint, $2::timestamptz, CONCAT("book"."title"::text, $3::text, "book"."pages"::text) FROM "book" AS "book"
-- with 1, "2020-02-29 12:00:00+00:00", "/"

-- a CASE that is stored
UPDATE "book" AS "book" SET "title" = CASE WHEN "book"."pages" > $1::bigint THEN $2 WHEN 1 = 0 THEN "book"."title" ELSE $3 END

