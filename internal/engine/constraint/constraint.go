// Package constraint finds out which columns made a database refuse a write. No database says that for every kind of
// constraint, so what its error lacks is taken from the catalog and from the values that were written.
//
// Where that leaves a doubt, no column is named.
package constraint

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// Database answers the questions that an error leaves open.
type Database interface {
	// Constraints returns none if they cannot be read.
	Constraints(table catalog.TableName, kind catalog.ConstraintKind) []*catalog.Constraint
	// HasParent reports whether a foreign key's values lead to a row.
	HasParent(key *catalog.Constraint, values []any) (bool, error)
}

// inquiry is the work of explaining one error.
type inquiry struct {
	db     Database
	write  *Write
	report drivers.Report
	found  *fault.ConstraintError
}

// Explain returns err with all that can be found out, if it is a statement's own error and about a constraint or a value.
// Any other error is returned as it is.
func Explain(db Database, w *Write, err error) error {
	var found fault.ConstraintError
	switch own := err.(type) { //nolint:errorlint // one that is wrapped is an earlier statement's
	case *fault.ConstraintError:
		found = fault.ConstraintError{Kind: own.Kind, Err: own.Err}
	case *fault.Error:
		if !own.Driver || !errors.Is(own.Kind, fault.ErrInvalidValue) {
			return err
		}
		found = fault.ConstraintError{Kind: own.Kind, Err: own.Cause}
	default:
		return err
	}
	r := drivers.ReportOf(found.Err)
	found.Table, found.Constraint, found.Columns, found.Message = r.Table, r.Constraint, r.Columns, r.Message
	q := inquiry{db: db, write: w, report: r, found: &found}
	q.blame(q.columnsAtFault())
	if errors.Is(found.Kind, fault.ErrInvalidValue) && len(found.Columns) == 0 {
		return err // it may be about a condition
	}
	return &found
}

// columnsAtFault completes the error, and returns the columns at fault in the table that was written.
func (q *inquiry) columnsAtFault() []string {
	kind, r := q.found.Kind, q.report
	switch {
	case r.Message != "": // a trigger's
	case errors.Is(kind, fault.ErrForeignKey):
		return q.foreignKey()
	case errors.Is(kind, fault.ErrDuplicateKey):
		q.duplicate()
	case len(r.Columns) > 0:
	case r.Domain != "", errors.Is(kind, fault.ErrInvalidValue):
		q.found.Columns = q.misfits()
	case errors.Is(kind, fault.ErrCheck):
		q.adopt(q.named(catalog.Check))
	}
	if !q.isAboutOwnTable() {
		return nil
	}
	return q.found.Columns
}

func (q *inquiry) blame(columns []string) {
	m := q.write.Model
	if len(columns) == 0 || q.write.Verb == Delete {
		return
	}
	q.found.Table = cmp.Or(q.found.Table, m.Table)
	for _, name := range q.writable(columns) {
		if c := columnNamed(m.Columns, name); c != nil {
			fault.AddField(q.found, m.Name, c.GoName, c.Name)
		}
	}
}

// writable replaces each generated column by those that it is computed from, since only they can be given other values.
func (q *inquiry) writable(columns []string) (found []string) {
	mayBeGenerated := func(name string) bool {
		c := columnNamed(q.write.Model.Columns, name)
		return c == nil || c.Generated
	}
	if !slices.ContainsFunc(columns, mayBeGenerated) {
		return columns
	}
	generations := q.constraints(catalog.Generation)
	var seen []string
	var visit func(names []string)
	visit = func(names []string) {
		for _, name := range names {
			if slices.Contains(seen, name) {
				continue
			}
			seen = append(seen, name)
			if at := slices.IndexFunc(generations, func(g *catalog.Constraint) bool { return g.Name == name }); at >= 0 {
				visit(generations[at].Columns)
			} else {
				found = append(found, name)
			}
		}
	}
	visit(columns)
	return found
}

// isAboutOwnTable reports whether the error is about the table that was written, as far as it tells.
func (q *inquiry) isAboutOwnTable() bool {
	r, m := q.report, q.write.Model
	if m == nil || r.Origin != drivers.UnknownOrigin {
		return m != nil && r.Origin == drivers.OwnStatement
	}
	schema := cmp.Or(m.Schema, m.Home)
	inOtherSchema := r.Schema != "" && schema != "" && !strings.EqualFold(r.Schema, schema)
	return !inOtherSchema && (r.Table == "" || strings.EqualFold(r.Table, m.Table))
}

// constraints returns those of a kind that the error's table has. If it names none, that is the one that was written.
func (q *inquiry) constraints(kind catalog.ConstraintKind) []*catalog.Constraint {
	r, m := q.report, q.write.Model
	namesWritten := m != nil && (r.Table == "" || r.Schema == "" && strings.EqualFold(r.Table, m.Table))
	var all []*catalog.Constraint
	if r.Table != "" && !namesWritten {
		all = q.db.Constraints(catalog.TableName{Schema: r.Schema, Table: r.Table}, kind)
	}
	// The written table stands in for one that cannot be read. It has its partitions' checks, and the keys that refer to it.
	if namesWritten || len(all) == 0 && m != nil && r.Origin == drivers.OwnStatement {
		all = q.db.Constraints(catalog.TableName{Schema: m.Schema, Table: m.Table}, kind)
	}
	return filter(all, func(c *catalog.Constraint) bool { return c.Kind == kind })
}

// named returns the constraints that the error's name may stand for. SQLite lets several share one.
func (q *inquiry) named(kind catalog.ConstraintKind) []*catalog.Constraint {
	r := q.report
	if r.Constraint == "" {
		return nil
	}
	named := filter(q.constraints(kind), func(c *catalog.Constraint) bool { return c.Name == r.Constraint || c.Label == r.Constraint })
	if inTable := filter(named, func(c *catalog.Constraint) bool { return c.Table == r.Table }); inTable != nil {
		return inTable
	}
	return named
}

// adopt fills in the error from the constraints that it may be about, with what holds for all of them.
func (q *inquiry) adopt(candidates []*catalog.Constraint) {
	if len(candidates) == 0 {
		return
	}
	found, first := q.found, candidates[0]
	found.Table, found.Constraint, found.Columns = cmp.Or(found.Table, first.Table), first.Name, slices.Clone(first.Columns)
	for _, c := range candidates[1:] {
		found.Columns = filter(found.Columns, func(name string) bool { return slices.Contains(c.Columns, name) })
		if c.Name != first.Name {
			found.Constraint = ""
		}
	}
}

func (q *inquiry) duplicate() {
	r := q.report
	switch {
	case len(r.Columns) > 0 && r.Constraint != "":
	case len(r.Columns) > 0:
		q.adopt(filter(q.constraints(catalog.Index), func(c *catalog.Constraint) bool { return slices.Equal(c.Columns, r.Columns) }))
	default:
		q.adopt(filter(q.named(catalog.Index), q.isNotATriggers))
	}
}

// isNotATriggers is for an error that names a key and no table. A table that a trigger writes may have a key of that name.
func (q *inquiry) isNotATriggers(key *catalog.Constraint) bool {
	return q.report.Entry == "" || q.write.hasEntry(key.Columns, q.report.Entry) || len(q.constraints(catalog.Trigger)) == 0
}

// columnNamed prefers the exact name, as only PostgreSQL tells names apart by case. It may return nil.
func columnNamed(columns []*model.Column, name string) *model.Column {
	var found *model.Column
	for _, c := range columns {
		if c.Name == name || found == nil && strings.EqualFold(c.Name, name) {
			found = c
		}
	}
	return found
}

func filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
