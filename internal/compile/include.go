package compile

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Include is a relation to load. Its statement is resolved and restricted, and is printed once the parents' keys are known.
type Include struct {
	Relation *model.Relation
	Link     *model.Link
	Plan     *scan.Plan
	Includes []*Include

	// ParentKeys and ChildKeys are where the two ends have the relation's key, among the keys that are kept beside each row.
	ParentKeys, ChildKeys []int
	// OrderKey is where the children have an integer to be sorted by, or -1 if they come in order.
	OrderKey int
	// The children go into this field of the Holder struct, or this slot if Holder is a Row.
	Holder reflect.Type
	Field  reflect.StructField
	Slot   int

	// What the query says of the relation, in all its mentions.
	query  tree.Select
	via    *standin.Ref
	deeper []pathInclude
	into   reflect.Type

	statement restricted
	ofParents *ir.Expr // the condition that takes the parents' keys
}

// pathInclude is a tree.Include whose path is resolved.
type pathInclude struct {
	path  []*model.Relation
	query *tree.Select
	via   *standin.Ref
}

// Statement prints the include for the given parent keys, one after the other.
func (inc *Include) Statement(env *Env, keys []any) (Statement, error) {
	inc.ofParents.Values = keys
	return inc.statement.print(env)
}

// Includes resolves the includes of a query for rows of its model that the caller already has.
func Includes(env *Env, q *tree.Select) ([]*Include, error) {
	r := begin(env)
	defer r.release()
	s := r.openQuery(q)
	if s == nil {
		return nil, r.err
	}
	includes := r.includes(s, &projection{plan: scan.NewPlan(q.Model)}, nil)
	return includes, r.err
}

// checkIncludes reports a mistake in an include to a terminal that loads none.
func (r *resolver) checkIncludes(s *scope) {
	if len(s.query.Includes) > 0 {
		p := projection{plan: scan.NewPlan(record.Type)}
		p.intoRow(appendAll(nil, tableAt(s.root())))
		r.includes(s, &p, nil)
	}
}

// includes merges the mentions of each relation, and has the projection keep the keys that they need.
// Paths holds the mentions that came from above, such as the Artist of "Album.Artist".
func (r *resolver) includes(s *scope, p *projection, paths []pathInclude) []*Include {
	paths = slices.Clip(paths)
	for _, include := range s.query.Includes {
		start, path := r.relationPath("Include", include.Relation)
		r.fail(include.Query.Err)
		if start != s.root() || s.query.RawSelect != nil {
			r.invalid("an include must start from the columns of %s", s.root().Model.Name)
		}
		paths = append(paths, pathInclude{path, include.Query, include.Relation.Ref})
	}
	if r.err != nil {
		return nil
	}
	var includes []*Include
	for _, mention := range paths {
		relation := mention.path[0]
		i := slices.IndexFunc(includes, func(inc *Include) bool { return inc.Relation == relation })
		if i < 0 {
			i = len(includes)
			includes = append(includes, r.newInclude(s, p, relation))
		}
		includes[i].merge(mention)
	}
	for _, inc := range includes {
		if r.err == nil {
			r.fail(inc.resolve(r.env))
		}
	}
	return includes
}

func (r *resolver) newInclude(s *scope, p *projection, relation *model.Relation) *Include {
	inc := &Include{Relation: relation, Link: linkOf(relation), Holder: p.plan.Type, query: tree.New(), into: record.Type}
	for _, column := range inc.Link.From {
		key := columnOperand(columnAt(s.root(), column))
		if reshapes(s.query) && indexOf(p.items, key) < 0 {
			r.invalid("including %s needs %s among the distinct or grouped columns", relation.Name, column)
		}
		inc.ParentKeys = append(inc.ParentKeys, p.keepKey(item{operand: key}))
	}
	if inc.Holder == record.Type {
		inc.Slot = len(p.plan.Names)
		p.plan.Names = append(p.plan.Names, relation.Name)
		return inc
	}
	field, found := fieldNamed(inc.Holder, relation.Name)
	if !found || !field.IsExported() {
		r.invalid("%s has no field %s to hold that relation", inc.Holder, relation.Name)
		return inc
	}
	inc.Field = field
	inc.into = value.Indirect(field.Type)
	isList := inc.into.Kind() == reflect.Slice
	if isList {
		inc.into = value.Indirect(inc.into.Elem())
	}
	if isList != relation.ToMany() {
		r.invalid("the field %s of %s has the wrong type for that relation", field.Name, inc.Holder)
	}
	return inc
}

// fieldNamed finds a field exactly, or else ignoring case and underscores.
func fieldNamed(holder reflect.Type, name string) (reflect.StructField, bool) {
	if holder.Kind() != reflect.Struct {
		return reflect.StructField{}, false
	}
	if field, ok := holder.FieldByName(name); ok {
		return field, true
	}
	return holder.FieldByNameFunc(func(other string) bool { return names.Fold(other) == names.Fold(name) })
}

func (inc *Include) merge(mention pathInclude) {
	if len(mention.path) > 1 {
		inc.deeper = append(inc.deeper, pathInclude{mention.path[1:], mention.query, mention.via})
		return
	}
	q, more := &inc.query, mention.query
	q.Where = tree.Combine(tree.And, q.Where, more.Where)
	q.Order = slices.Concat(q.Order, more.Order)
	q.Columns = slices.Concat(q.Columns, more.Columns)
	q.Includes = slices.Concat(q.Includes, more.Includes)
	if more.IsPaged() {
		q.Skip, q.Take, q.HasTake = more.Skip, more.Take, more.HasTake
	}
	if more.Deleted != tree.WithoutDeleted {
		q.Deleted = more.Deleted
	}
	if mention.via != nil {
		inc.via = mention.via
	}
}
