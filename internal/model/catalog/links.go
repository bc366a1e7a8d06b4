package catalog

import (
	"context"
	"fmt"
	"strings"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
)

// Change is a kind of change to a table's rows.
type Change string

// AnyChange includes the other two, and inserts.
const (
	AnyChange Change = ""
	Updated   Change = "/updated"
	Deleted   Change = "/deleted"
)

// Action is what a foreign key does: Cause, in its parent, has Effect on the key's own table.
type Action struct {
	Parent        string
	Cause, Effect Change
}

// Links tells how a write to one table changes others. All names are from [model.CacheName], so tables of one name in
// several schemas count as one. Only a parent or a part that may be in another database has a qualifier.
type Links struct {
	Tables  map[string]bool     // and views
	Actions map[string][]Action // by the table that has the foreign key
	// Parts are the tables that hold the rows of a view, a partitioned table or one that is inherited from.
	// Wholes is the reverse.
	Parts, Wholes map[string][]string
}

var linkReaders = map[dialect.Name]func(ctx context.Context, db Querier, database string, l *Links) error{
	dialect.SQLite: sqliteLinks.read,
	dialect.PG:     postgresLinks.read,
	dialect.MySQL:  readMySQLLinks,
	dialect.MSSQL:  sqlServerLinks.read,
}

// ReadLinks reads those of the named database on MySQL, and elsewhere those of the connection's.
// It includes the tables that [Read] leaves out, and takes less time.
func ReadLinks(ctx context.Context, db Querier, name dialect.Name, database string) (*Links, error) {
	read, ok := linkReaders[name]
	if !ok {
		return nil, fmt.Errorf("sesame: cannot read the catalog of a %s database", name)
	}
	l := &Links{Tables: map[string]bool{}, Actions: map[string][]Action{}, Parts: map[string][]string{}, Wholes: map[string][]string{}}
	if err := read(ctx, db, database, l); err != nil {
		return nil, fmt.Errorf("read the foreign keys and views: %w", err)
	}
	return l, nil
}

// bareName is the cache name of a table, without anything that a dot in its name makes look like a qualifier.
func bareName(table string) string {
	name := model.CacheName(table)
	return name[strings.LastIndexByte(name, '.')+1:]
}

// addForeignKey takes its rules as SQL spells them. Parent is a cache name already.
func (l *Links) addForeignKey(table, parent, onDelete, onUpdate string) {
	table = bareName(table)
	add := func(cause, effect Change) { l.Actions[table] = append(l.Actions[table], Action{parent, cause, effect}) }
	switch {
	case onDelete == "CASCADE":
		add(Deleted, Deleted)
	case strings.HasPrefix(onDelete, "SET"):
		add(Deleted, Updated)
	}
	if onUpdate == "CASCADE" || strings.HasPrefix(onUpdate, "SET") {
		add(Updated, Updated)
	}
}

// addPart takes cache names.
func (l *Links) addPart(whole, part string) {
	l.Parts[whole] = append(l.Parts[whole], part)
	l.Wholes[part] = append(l.Wholes[part], whole)
}

// addView takes every table whose name is in a view's SQL for a part of it. If the user may not see the SQL, that is all.
func (l *Links) addView(view, definition string) {
	definition = strings.ToLower(definition)
	for table := range l.Tables {
		if definition == "" || strings.Contains(definition, table) {
			l.addPart(bareName(view), table)
		}
	}
}
