package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
)

// part is the columns of a row that go into one type.
type part struct {
	plan       *scan.Plan
	start, end int
	optional   bool // a pointer, which stays nil if all its columns are NULL
}

// RawSplit reads each row into the fields of a tuple. Each field after the first starts at a column named in splitAt.
// For each row, next returns a zero tuple.
func (r *Run) RawSplit(raw Raw, tuple reflect.Type, splitAt []string, next func() mem.Ptr) error {
	if tuple.Kind() != reflect.Struct || tuple.NumField() < 2 {
		return fault.Invalid("a row cannot be split into a %s", tuple)
	}
	var types []reflect.Type
	var offsets []uintptr
	for field := range tuple.Fields() {
		types = append(types, field.Type)
		offsets = append(offsets, field.Offset)
	}
	if len(splitAt) == 1 {
		splitAt = slices.Repeat(splitAt, len(types)-1)
	}
	if len(splitAt) != len(types)-1 {
		return fault.Invalid("%d types need %d columns to split at, or one for all, and %d were given", len(types), len(types)-1, len(splitAt))
	}
	targets := make([]reflect.Type, len(types))
	for i, t := range types {
		targets[i] = value.Indirect(t)
	}
	var parts []part
	return r.RawCells(raw, func(cells *scan.Cells) (more bool, err error) {
		if parts == nil {
			parts, err = r.split(cells.Columns, types, splitAt)
			if err != nil {
				return false, err
			}
		}
		row := next()
		for i, p := range parts {
			if err := r.fill(p, cells, row.Add(offsets[i])); err != nil {
				return false, err
			}
		}
		return true, nil
	}, targets...)
}

// split searches from the right, so that a type may also have a column with the name that starts the next one.
func (r *Run) split(columns []scan.Column, types []reflect.Type, splitAt []string) ([]part, error) {
	parts, end := make([]part, len(types)), len(columns)
	for i, t := range slices.Backward(types) {
		start := 0
		if i > 0 {
			start = end - 1
			for start > 0 && names.Fold(columns[start].Name) != names.Fold(splitAt[i-1]) {
				start--
			}
			if start <= 0 {
				return nil, fault.New(fault.ErrUnknownName, "the result has no column %q at which %s could start", splitAt[i-1], t)
			}
		}
		plan, err := compile.PlanFor(r.engine, value.Indirect(t), columns[start:end])
		if err != nil {
			return nil, err
		}
		parts[i] = part{plan: plan, start: start, end: end, optional: t.Kind() == reflect.Pointer}
		end = start
	}
	return parts, nil
}

func (r *Run) fill(p part, cells *scan.Cells, dest mem.Ptr) error {
	values := cells.Values[p.start:p.end]
	if p.optional {
		if !slices.ContainsFunc(values, func(v any) bool { return v != nil }) {
			return nil
		}
		held := mem.Target(reflect.New(p.plan.Type))
		*mem.As[mem.Ptr](dest) = held
		dest = held
	}
	return p.plan.Fill(r.env.Context, dest, values)
}
