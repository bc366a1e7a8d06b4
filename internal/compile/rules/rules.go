// Package rules knows which soft delete and global filters apply to each table of a session.
package rules

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
	"github.com/sesame-orm/sesame/internal/value"
)

// Filter is a global filter. It has either Model or Column, and one of Cond, Tenant and Policy.
type Filter struct {
	Name   string
	Model  reflect.Type
	Column string
	Cond   func(context.Context) (tree.Cond, error)
	Tenant func(context.Context) (any, error)
	Policy *Policy
}

// Applied is a filter on one table. Its condition is read against Model, which may be another struct for the table.
type Applied struct {
	*Filter
	Model  *model.Model
	Column *model.Column // for a filter by column
}

// Table is the rules of one model.
type Table struct {
	SoftDelete *model.Column // may belong to another struct for the table
	IsFlag     bool          // SoftDelete is a boolean and not a time
	Filters    []Applied

	// unmapped is the filters by column whose column the struct lacks. Its table may still have it.
	unmapped []*Filter
	complete atomic.Pointer[Table]
}

// DeletedMark returns what the soft-delete column holds in a row that is deleted at that time.
func (t *Table) DeletedMark(now time.Time) any {
	switch {
	case t.IsFlag:
		return true
	case t.SoftDelete.Kind == value.Int:
		return now.UnixNano()
	}
	return now
}

// Set is all the rules of a session. It is safe for concurrent use once its fields are filled in.
type Set struct {
	Registry *model.Registry
	Filters  []*Filter
	Flags    []*standin.Ref // the soft-delete columns that options name
	Shared   []reflect.Type // the models whose tables have no tenant on purpose

	tables sync.Map // *model.Model of a struct → *Table
}

var none = new(Table)

// For returns the rules of a model. They go by table, so a second struct or fluent.Table does not get around them.
// Filters' models are described only now, since bun wants junction models registered first.
func (s *Set) For(m *model.Model) (*Table, error) {
	if len(s.Filters)+len(s.Flags) == 0 && m.SoftDelete == nil {
		return none, nil
	}
	if t, ok := s.tables.Load(m); ok {
		return t.(*Table), nil
	}
	t := &Table{SoftDelete: m.SoftDelete}
	if err := s.addFlag(t, m); err != nil {
		return nil, err
	}
	if err := s.addFilters(t, m); err != nil {
		return nil, err
	}
	if m.IsStruct() { // a catalog's models are replaced whenever it is read again
		s.tables.Store(m, t)
	}
	return t, nil
}

func (s *Set) addFlag(t *Table, m *model.Model) error {
	for _, ref := range s.Flags {
		owner, err := s.Registry.Of(ref.Root)
		if err != nil {
			return err
		}
		if !owner.SameTable(m) {
			continue
		}
		t.SoftDelete = owner.ColumnAt(ref.Index)
		if t.SoftDelete == nil || t.SoftDelete.ScanOnly {
			return fault.Invalid("the soft-delete field %s is not a column", ref)
		}
		t.IsFlag = t.SoftDelete.Field.IndirectType.Kind() == reflect.Bool
	}
	return nil
}

func (s *Set) addFilters(t *Table, m *model.Model) error {
	for _, f := range s.Filters {
		if f.Model == nil {
			if c := m.Column(f.Column); c != nil && !c.ScanOnly {
				t.Filters = append(t.Filters, Applied{f, m, c})
			} else if m.IsStruct() {
				t.unmapped = append(t.unmapped, f)
			}
			continue
		}
		owner, err := s.Registry.Of(f.Model)
		if err != nil {
			return err
		}
		if owner.SameTable(m) {
			t.Filters = append(t.Filters, Applied{Filter: f, Model: owner})
		}
	}
	return nil
}

// CheckNames refuses a name that no filter has.
func (s *Set) CheckNames(lifted []string) error {
	for _, name := range lifted {
		if !slices.ContainsFunc(s.Filters, func(f *Filter) bool { return f.Name == name }) {
			known := make([]string, len(s.Filters))
			for i, f := range s.Filters {
				known[i] = f.Name
			}
			return fault.New(fault.ErrUnknownName, "there is no global filter %q%s", name, names.Hint(name, known))
		}
	}
	return nil
}

type liftKey struct{ set *Set }

// Lift returns a context in which the named filters do not apply.
func (s *Set) Lift(ctx context.Context, lifted []string) context.Context {
	return context.WithValue(ctx, liftKey{s}, slices.Concat(s.Lifted(ctx), lifted))
}

// Lifted returns the names that the context lifts.
func (s *Set) Lifted(ctx context.Context) []string {
	lifted, _ := ctx.Value(liftKey{s}).([]string)
	return lifted
}
