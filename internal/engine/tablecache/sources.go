package tablecache

import (
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// mostSources bounds the versions that a read asks for. A table with more depends on every write instead.
const mostSources = 256

// source is a kind of write to a table.
type source struct {
	place
	change catalog.Change
}

// sourceSearch finds the writes that can change what a table shows. It is the reader who looks for them, so a writer
// asks the database nothing, and need not be allowed to see the tables that its write reaches.
type sourceSearch struct {
	id *Identity
	// linksOf returns nil if they cannot be known.
	linksOf func(database string) *catalog.Links
	// found is true for the sources whose own sources have been looked for.
	found map[source]bool
}

// sourceVersions returns the names of the versions that a read of a table depends on.
func (id *Identity) sourceVersions(table place, linksOf func(database string) *catalog.Links) []string {
	search := sourceSearch{id: id, linksOf: linksOf, found: map[source]bool{}}
	search.follow(source{table, catalog.AnyChange})
	// Nothing is known of a table that the catalog lacks, such as a temporary or an attached one.
	own := linksOf(table.database)
	needsEveryWrite := own == nil || !own.Tables[table.table] || len(search.found) > mostSources
	var names []string
	for s := range search.found {
		name := s.table + string(s.change)
		if needsEveryWrite || linksOf(s.database) == nil {
			name = anyWrite
		}
		names = id.appendVersions(names, place{s.database, name})
		names = id.appendVersions(names, place{s.database, AllTables})
	}
	return sortedSet(names)
}

func (search *sourceSearch) follow(s source) {
	if search.found[s] {
		return
	}
	search.found[s] = true
	links := search.linksOf(s.database)
	if links == nil {
		return
	}
	search.addWholes(s, links)
	for _, part := range links.Parts[s.table] {
		search.follow(source{search.id.locate(part, s.database), s.change})
	}
	for _, action := range links.Actions[s.table] {
		if s.change == catalog.AnyChange || s.change == action.Effect {
			search.follow(source{search.id.locate(action.Parent, s.database), action.Cause})
		}
	}
}

// addWholes adds the views and partitioned tables that a write can come through. Their other parts are no sources.
func (search *sourceSearch) addWholes(s source, links *catalog.Links) {
	for _, name := range links.Wholes[s.table] {
		whole := source{place{s.database, name}, s.change}
		if _, known := search.found[whole]; !known {
			search.found[whole] = false
			search.addWholes(whole, links)
		}
	}
}
