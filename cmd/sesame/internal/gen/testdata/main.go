// This program is compiled with models that the test has generated: Chinook's in a package for each database,
// and the awkward schema's. The test writes checks.go, which calls the functions here.
package main

import (
	"context"
	"fmt"
	"log"
	"reflect"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/mysql"
	_ "github.com/sesame-orm/sesame/session/postgres"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

var ctx = context.Background()

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatalf("%T: %v", v, err)
	}
	return v
}

func open(url string) *session.Session { return must(session.Open(ctx, url)) }

// count prints how many rows there are at each step of a path. It loads them through Sesame, and then through bun.
func count[T any](url string, register func(*bun.DB), first, second string) {
	s := open(url)
	defer s.Close()
	rows := must(fluent.From[T](s).Include(first + "." + second).Get(ctx))
	fmt.Println(sizes(reflect.ValueOf(rows), first, second))

	register(s.DB())
	rows = nil
	must(rows, s.DB().NewSelect().Model(&rows).Relation(first+"."+second).Scan(ctx))
	fmt.Println(sizes(reflect.ValueOf(rows), first, second))
}

func sizes(rows reflect.Value, first, second string) (top, middle, bottom int) {
	for _, row := range rows.Seq2() {
		for _, child := range row.FieldByName(first).Seq2() {
			middle = middle + 1
			bottom = bottom + child.FieldByName(second).Len()
		}
	}
	return rows.Len(), middle, bottom
}

// read loads a table with each of its relations, and wants no complaint from Check.
func read[T any](s *session.Session) {
	must("Check", s.Check(ctx, (*T)(nil)))
	q := fluent.From[T](s)
	must(q.Get(ctx))
	for name := range s.DB().Table(reflect.TypeFor[T]()).Relations {
		must(q.Include(name).Get(ctx))
	}
}

// readAlone loads a table in a session that has met no other model, and then through bun after register.
func readAlone[T any](url string, register func(*bun.DB)) {
	s := open(url)
	defer s.Close()
	read[T](s)

	fresh := open(url)
	defer fresh.Close()
	db := fresh.DB()
	register(db)
	var rows []T
	must(rows, db.NewSelect().Model(&rows).Scan(ctx))
	for name, relation := range db.Table(reflect.TypeFor[T]()).Relations {
		if len(relation.M2MBasePKs) > 0 && relation.M2MBasePKs[0].IsPtr {
			continue // bun's own query hangs on a junction's nullable column
		}
		must(name, db.NewSelect().Model(&rows).Relation(name).Scan(ctx))
	}
}

// writeBack updates each row with what was read, through Sesame and then through bun.
func writeBack[T any](url string) {
	s := open(url)
	defer s.Close()
	for _, row := range must(fluent.From[T](s).Get(ctx)) {
		must(row, fluent.Update(ctx, s, &row))
		must(s.DB().NewUpdate().Model(&row).WherePK().Exec(ctx))
	}
}

// copyRow stores a table's first row again, under a new key.
func copyRow[T any](s *session.Session) {
	row := must(fluent.From[T](s).OrderBy("ID").First(ctx))
	for _, name := range []string{"ID", "Twice"} {
		reflect.ValueOf(&row).Elem().FieldByName(name).SetZero()
	}
	if s.DB().Dialect().Name().String() == "mysql" {
		reflect.ValueOf(&row).Elem().FieldByName("Shape").SetZero() // geometry is not text
	}
	must(row, fluent.Insert(ctx, s, &row))
	fmt.Println("copied as", reflect.ValueOf(row).FieldByName("ID"))
}
