package property

import (
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	"github.com/sesame-orm/sesame/softdelete"
)

// modelOf holds the calls that need a table's struct as a type parameter.
type modelOf struct {
	door       door
	standIn    any
	policy     func(session.Rules) session.Option
	softDelete session.Option
	expose     func(*autoquery.API, string, ...autoquery.Option) error
}

func newModelOf[T any](mark func(*T) *bool) modelOf {
	standIn := fluent.Fields[T]()
	return modelOf{structDoor[T](), standIn, session.Policy[T], softdelete.Flag(mark(standIn)), autoquery.Expose[T]}
}

// field returns the address that &t.Column has in typed code.
func (e *entity) field(column string) any {
	isIt := func(name string) bool { return folded(name) == folded(column) }
	return reflect.ValueOf(e.model.standIn).Elem().FieldByNameFunc(isIt).Addr().Interface()
}

// door is one way to a table: its struct, a second struct, or fluent.Table.
type door struct {
	name    string
	isTable bool
	only    []string // the columns of a second struct, which has no relations
	from    func(*session.Session) anyChain
	get     func(context.Context, anyChain) (any, error)
	write   func(ctx context.Context, q anyChain, method string, rows []record) error
}

func (d door) isModel() bool { return !d.isTable && d.only == nil }

func (d door) columns(e *entity) []string {
	if d.only != nil {
		return d.only
	}
	return e.columns
}

func structDoor[T any](only ...string) door {
	return door{
		name: "From[" + reflect.TypeFor[T]().Name() + "]", only: only, get: getAs[T], write: writeAs[T],
		from: func(s *session.Session) anyChain { return fluent.As[fluent.Row](fluent.From[T](s)) },
	}
}

func tableDoor(e *entity) door {
	return door{
		name: "Table(" + e.name + ")", isTable: true, get: getAs[fluent.Row], write: writeAs[fluent.Row],
		from: func(s *session.Session) anyChain { return fluent.Table(s, e.name) },
	}
}

func (d dice) door(e *entity) door {
	switch {
	case e.brief != nil && d.oneIn(4):
		return *e.brief
	case d.oneIn(3):
		return tableDoor(e)
	}
	return e.model.door
}

func getAs[T any](ctx context.Context, q anyChain) (any, error) { return fluent.As[T](q).Get(ctx) }

func writeAs[T any](ctx context.Context, chain anyChain, method string, records []record) error {
	rows := make([]*T, len(records))
	for i, r := range records {
		rows[i] = new(T)
		if err := r.copyTo(rows[i]); err != nil {
			return err
		}
	}
	q := fluent.As[T](chain)
	switch method {
	case "Insert":
		return q.Insert(ctx, rows...)
	case "Upsert":
		return q.Upsert(ctx, rows...)
	case "UpdateRow":
		return q.UpdateRow(ctx, rows[0])
	}
	return q.DeleteRow(ctx, rows[0])
}

// copyTo fills a struct or a fluent.Row.
func (r record) copyTo(target any) error {
	if row, isRow := target.(*fluent.Row); isRow {
		for _, column := range slices.Sorted(maps.Keys(r)) {
			row.Set(column, r[column])
		}
		return nil
	}
	return json.Unmarshal([]byte(canonical(r)), target)
}
