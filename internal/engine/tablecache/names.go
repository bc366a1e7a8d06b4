package tablecache

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// A version's name in the store is DATABASE:TABLE. Each table has two more, with /updated and /deleted after the name,
// for the readers of tables whose foreign keys act on only those changes. Outside this file, names are
// those of model.CacheName, with or without such an ending.

// Two versions belong to no table. They keep the cache right where it is not known which tables a statement touches.
const (
	// AllTables is part of every read, and is what a write to unknown tables invalidates.
	AllTables = "*all"
	// anyWrite is part of every write, and of a read from unknown tables.
	anyWrite = "*any"
)

// everywhere stands in for AllTables where a statement can name other databases.
const everywhere = "*:" + AllTables

// Identity tells apart the databases that share a store.
type Identity struct {
	// Database is part of the name of each table's version, so it must be equal for all sessions on one database.
	// If two databases have the same, the only harm is that a write to one also invalidates entries of the other.
	Database string
	// Instance is part of each entry's key, so it must differ between databases.
	// If two sessions on one database differ in it, the only harm is that they share no entries.
	Instance string
	// DatabasePart is the part of a table's full name, counted from its end, that names a database. 0 is none.
	DatabasePart int
}

// place is a table in a database.
type place struct{ database, table string }

// locate splits a name. One that does not say otherwise is in the given database.
func (id *Identity) locate(name, database string) place {
	parts := strings.Split(name, ".")
	if id.DatabasePart > 0 && len(parts) >= id.DatabasePart {
		database = parts[len(parts)-id.DatabasePart]
	}
	return place{database, parts[len(parts)-1]}
}

// appendVersions adds the names of a table's versions.
//
// One in another database also has a version in this one, which is the only one that older releases know.
// A server that ignores case reports its databases' names in lower case.
func (id *Identity) appendVersions(names []string, p place) []string {
	names = append(names, id.Database+":"+p.table)
	if p.database != id.Database {
		names = append(names, p.database+":"+p.table, strings.ToLower(p.database)+":"+p.table)
	}
	return names
}

// versionsWritten returns the versions that writes to some tables replace.
func (id *Identity) versionsWritten(written []string) []string {
	var names []string
	for _, name := range written {
		p := id.locate(name, id.Database)
		names = id.appendVersions(names, p)
		names = id.appendVersions(names, place{p.database, anyWrite})
		if name == AllTables && id.DatabasePart > 0 {
			names = append(names, everywhere)
		}
	}
	return sortedSet(names)
}

func sortedSet(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

// overlaps reports whether writes to some tables replace any of the versions.
func (id *Identity) overlaps(written, versions []string) bool {
	if len(written) == 0 {
		return false
	}
	return slices.ContainsFunc(id.versionsWritten(written), func(name string) bool { return slices.Contains(versions, name) })
}

// Written returns what to invalidate for a write that may insert rows into a table, and may also update or delete some.
func Written(table string, updates, deletes bool) []string {
	names := append(make([]string, 0, 3), table)
	if updates {
		names = append(names, table+string(catalog.Updated))
	}
	if deletes {
		names = append(names, table+string(catalog.Deleted))
	}
	return names
}

// tablesOf undoes Written.
func tablesOf(written []string) []string {
	return slices.DeleteFunc(slices.Clone(written), func(name string) bool {
		return strings.HasSuffix(name, string(catalog.Updated)) || strings.HasSuffix(name, string(catalog.Deleted))
	})
}

// bareTable returns a name without its qualifiers and its ending.
func bareTable(name string) string {
	name = strings.TrimSuffix(strings.TrimSuffix(name, string(catalog.Updated)), string(catalog.Deleted))
	return name[strings.LastIndexByte(name, '.')+1:]
}
