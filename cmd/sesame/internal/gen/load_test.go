package gen_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// readEachAlone returns statements that load each struct of a source as the first one that a session meets.
func readEachAlone(source, url string) string {
	var checks strings.Builder
	for _, match := range structName.FindAllStringSubmatch(source, -1) {
		fmt.Fprintf(&checks, "readAlone[models.%s](%q, models.Register)\n", match[1], url)
	}
	return checks.String()
}

// linkedTable returns the statements for a table that has one row, and only a key and foreign keys, written as column:table.
func linkedTable(name string, links ...string) []string {
	columns, keys := "id int PRIMARY KEY", ""
	for _, link := range links {
		column, parent, _ := strings.Cut(link, ":")
		columns += fmt.Sprintf(", %s int", column)
		if parent != name {
			columns += " NOT NULL"
		}
		keys += fmt.Sprintf(", FOREIGN KEY (%s) REFERENCES %s (id)", column, parent)
	}
	return []string{
		fmt.Sprintf("CREATE TABLE %s (%s%s)", name, columns, keys),
		fmt.Sprintf("INSERT INTO %s VALUES (1%s)", name, strings.Repeat(", 1", len(links))),
	}
}

func TestJunctionsWithJunctionsLoad(t *testing.T) {
	p := program{files: map[string]string{}}
	for _, kind := range kinds(t) {
		db := testdb.New(t, kind)
		for _, table := range [][]string{
			{"shop"}, {"category", "shop_id:shop", "parent_id:category"},
			{"node", "left_id:node", "right_id:node"},
			{"student"}, {"course"}, {"tag"},
			{"enrollment", "student_id:student", "course_id:course"}, {"enrollment_tag", "enrollment_id:enrollment", "tag_id:tag"},
		} {
			db.Exec(linkedTable(table[0], table[1:]...)...)
		}
		source := generate(t, db.Bun)
		assert.Regexp(t, `Tags +\[\]Tag +.bun:"m2m:enrollment_tag,`, source)
		assert.Regexp(t, `Courses +\[\]Course +.bun:"m2m:enrollment,`, source)
		assert.Contains(t, source, `is left out: bun cannot follow the circle through its junction "category".`)
		p.add(kind, source, readEachAlone(source, db.URL), "")
	}
	p.run(t)
}

func TestModelsOfRandomSchemasLoad(t *testing.T) {
	const schemas, tables = 20, 5
	p := program{files: map[string]string{}}
	for seed := range uint64(schemas) {
		random := rand.New(rand.NewPCG(seed, 0))
		db := testdb.New(t, testdb.SQLite)
		var creates, inserts []string
		for i := range tables {
			var links []string
			for _, column := range []string{"a_id", "b_id", "c_id"}[:[]int{0, 1, 2, 2, 2, 3}[random.IntN(6)]] {
				links = append(links, fmt.Sprintf("%s:t%d", column, random.IntN(tables)))
			}
			statements := linkedTable(fmt.Sprint("t", i), links...)
			creates = append(creates, statements[0])
			inserts = append(inserts, statements[1])
		}
		db.Exec(creates...)
		db.Exec("BEGIN; PRAGMA defer_foreign_keys = ON; " + strings.Join(inserts, "; ") + "; COMMIT")
		source := generate(t, db.Bun)
		p.add(fmt.Sprint("seed", seed), source, readEachAlone(source, db.URL), "")
	}
	p.run(t)
}

func TestArraysOfAnyShapeLoad(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	db.Exec(
		"CREATE DOMAIN matrix AS float8[][]",
		`CREATE TABLE board (id int PRIMARY KEY, cells int[][] NOT NULL, labels text[][], cube int[][][], weights matrix,
			undeclared int[], shifted int[], flat int[])`,
		`INSERT INTO board VALUES
			(1, '{{1,2},{3,NULL}}', '{{"a,b","c\"}"},{"it''s",""}}', NULL, NULL, '{{1},{2}}', '[0:1]={1,2}', '{1,2}'),
			(2, '{}', NULL, NULL, NULL, '{1}', NULL, NULL)`,
		"CREATE VIEW board_view AS SELECT id, cells, flat FROM board",
		"CREATE TABLE whole AS SELECT '{t,f}'::bool[] AS flags, '{2024-01-31}'::timestamptz[] AS days",
		"CREATE TABLE gap (flags bool[], days timestamptz[], blobs bytea[], numbers int[])",
		"INSERT INTO gap VALUES ('{t,NULL}', '{2024-01-31,NULL}', '{NULL}', '{1,NULL}')",
	)
	stored := func() (text string) {
		require.NoError(t, db.Bun.QueryRowContext(t.Context(), "SELECT string_agg(board::text, ' ' ORDER BY id) FROM board").Scan(&text))
		return text
	}
	before := stored()
	source := generate(t, db.Bun)
	for _, field := range []string{`Cells +string`, `Cube +\*string`, `Weights +\*string`, `Undeclared +\*string`, `Flat +\[\]int64`, `Flags +\[\]bool`} {
		assert.Regexp(t, field, source)
	}
	p := program{files: map[string]string{}}
	p.add("arrays", source, readEachAlone(source, db.URL)+fmt.Sprintf("writeBack[models.Board](%q)", db.URL), "")
	p.run(t)
	assert.Equal(t, before, stored())
}
