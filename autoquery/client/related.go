package client

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/names"
)

// relationFinder returns the writable relation of a name, or nil.
type relationFinder func(name string) *apidesc.WritableRelation

// writableRelations asks the API for its list only when it is first given a name.
func (a address) writableRelations(ctx context.Context, action Action) relationFinder {
	lookUp := sync.OnceValue(func() []apidesc.WritableRelation {
		d, err := a.describe(ctx, action)
		if err != nil {
			return nil // the write itself gets the server's own answer
		}
		return d.write(action).Relations
	})
	return func(name string) *apidesc.WritableRelation {
		relations := lookUp()
		i := slices.IndexFunc(relations, func(r apidesc.WritableRelation) bool { return names.Fold(r.Name) == names.Fold(name) })
		if i < 0 {
			return nil
		}
		return &relations[i]
	}
}

// isListOfStructs reports whether v may be the rows of a relation. A nil slice is one that was not loaded.
func isListOfStructs(v reflect.Value) bool {
	return v.Kind() == reflect.Slice && !v.IsNil() && isPlainStruct(v.Type().Elem())
}

// relatedList spells each row as a patch would, so that one with only its key is only linked. It leaves out the fields
// that the caller cannot write, so that a row which was read can go back as it is.
func relatedList(rows reflect.Value, relation *apidesc.WritableRelation) (json.RawMessage, error) {
	omit := func(_ reflect.Type, name string, _ bool) bool {
		return !slices.ContainsFunc(relation.Fields, func(f apidesc.Field) bool { return outerName(f.Name, f.Path) == names.Fold(name) })
	}
	noRelations := func(string) *apidesc.WritableRelation { return nil }
	items := make([]object, rows.Len())
	for i := range items {
		var err error
		items[i], err = objectOf(rows.Index(i), Patch, omit, noRelations)
		if err != nil {
			return nil, fmt.Errorf("%s[%d]: %w", relation.Name, i, err)
		}
	}
	return json.Marshal(items)
}
