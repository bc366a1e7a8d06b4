package model

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/value"
)

// Register shows bun the struct types, in an order that it takes: it must know a junction before any model whose
// many-to-many relation goes through that. It panics as bun does.
func Register(tables *schema.Tables, types []reflect.Type) {
	for _, withManyToMany := range []bool{false, true} {
		for _, t := range types {
			if hasManyToMany(t) == withManyToMany {
				meetNestedJunctions(tables, t, types, nil)
				tables.Get(t)
			}
		}
	}
}

// meetJunctions shows bun the models that t has many of, when t also has many-to-many relations. If the junction is among
// them, as in the models that sesame gen writes, it needs no RegisterModel.
func (r *Registry) meetJunctions(t reflect.Type, path []reflect.Type) {
	if !hasManyToMany(t) || slices.Contains(path, t) {
		return
	}
	for _, child := range hasManyOf(t) {
		switch {
		case !hasManyToMany(child):
			_, _ = r.Of(child) // a bad model fails only the queries that reach it
		case goesThrough(t, child):
			r.meetJunctions(child, append(path, t))
			r.dialect.Tables().Get(child)
		}
	}
}

// meetNestedJunctions shows bun those of the candidates that are junctions of t, and have junctions of their own.
func meetNestedJunctions(tables *schema.Tables, t reflect.Type, candidates, path []reflect.Type) {
	if slices.Contains(path, t) {
		return
	}
	for _, junction := range candidates {
		if hasManyToMany(junction) && goesThrough(t, junction) {
			meetNestedJunctions(tables, junction, candidates, append(path, t))
			tables.Get(junction)
		}
	}
}

func hasManyToMany(t reflect.Type) bool { return len(optionValues(t, "m2m:")) > 0 }

// goesThrough reports whether one of t's many-to-many relations names the table that is in the junction's tag.
func goesThrough(t, junction reflect.Type) bool {
	named := optionValues(t, "m2m:")
	return slices.ContainsFunc(optionValues(junction, "table:"), func(table string) bool { return slices.Contains(named, table) })
}

// optionValues returns what follows a prefix in the bun tags of a struct, and of those that it embeds.
func optionValues(t reflect.Type, prefix string) []string {
	if t.Kind() != reflect.Struct {
		return nil
	}
	var values []string
	for _, field := range reflect.VisibleFields(t) {
		for option := range strings.SplitSeq(field.Tag.Get("bun"), ",") {
			if v, ok := strings.CutPrefix(strings.TrimSpace(option), prefix); ok {
				values = append(values, v)
			}
		}
	}
	return values
}

// hasManyOf returns the struct types that t has many of.
func hasManyOf(t reflect.Type) []reflect.Type {
	var children []reflect.Type
	for _, field := range reflect.VisibleFields(t) {
		if field.Type.Kind() != reflect.Slice || !strings.Contains(field.Tag.Get("bun"), "rel:has-many") {
			continue
		}
		if child := value.Indirect(field.Type.Elem()); child.Kind() == reflect.Struct {
			children = append(children, child)
		}
	}
	return children
}

var bunLacksJunction = regexp.MustCompile(`can't find m2m (.+) table`)

// MissingJunction returns the error for a junction that bun does not know, if that is its complaint about some models.
// Otherwise it returns nil. The relation may belong to a model that theirs lead to.
func MissingJunction(complaint error, models ...reflect.Type) error {
	found := bunLacksJunction.FindStringSubmatch(complaint.Error())
	if found == nil {
		return nil
	}
	table, all := found[1], slices.Clone(models)
	for i := 0; i < len(all); i++ {
		if all[i].Kind() != reflect.Struct {
			continue
		}
		for _, field := range reflect.VisibleFields(all[i]) {
			tag := field.Tag.Get("bun")
			if slices.Contains(strings.Split(strings.ReplaceAll(tag, " ", ""), ","), "m2m:"+table) {
				return fault.Invalid("%s.%s goes through the junction table %q, whose struct the session does not know; "+
					"name that struct in session.WithModels when you open the session", all[i].Name(), field.Name, table)
			}
			target := value.Indirect(field.Type)
			if target.Kind() == reflect.Slice {
				target = value.Indirect(target.Elem())
			}
			if tag != "" && !slices.Contains(all, target) {
				all = append(all, target)
			}
		}
	}
	return nil
}
