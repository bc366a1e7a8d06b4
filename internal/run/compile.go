package run

import (
	"errors"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// compiling calls the compiler until it has all that it needs from the database. Every use of the compiler goes through here.
//
// A name that a table of the catalog lacks, or a value that one of its columns refuses, may be newer than the catalog.
// So that is read again, once.
func compiling[T any](r *Run, try func() (T, error)) (T, error) {
	for {
		result, err := try()
		if err == nil {
			r.warnOfSteps(forSubquery, r.env.SubquerySteps)
			return result, nil
		}
		missing, isMissing := errors.AsType[*compile.Missing](err)
		switch {
		case isMissing:
			if err := r.learn(missing); err != nil {
				return result, err
			}
		case r.doubtsCatalog(err):
			r.forgetCatalog()
		default:
			return result, err
		}
	}
}

func (r *Run) forgetCatalog() {
	r.engine.ForgetCatalog()
	r.env.Facts = compile.Facts{}
	r.hasForgottenCatalog = true
}

func (r *Run) doubtsCatalog(err error) bool {
	if r.query.Model != nil || r.hasForgottenCatalog {
		return false
	}
	return errors.Is(err, fault.ErrUnknownName) || isRefusedValue(err) && r.engine.MayDoubtCatalog()
}

// isRefusedValue reports whether Sesame, and not the database, has found that a value does not suit its column.
func isRefusedValue(err error) bool {
	own, ok := errors.AsType[*fault.Error](err)
	return ok && !own.Driver && errors.Is(own.Kind, fault.ErrInvalidValue)
}

// writing is for a write, which looks up its model before it compiles. It starts over if that model may have been too old.
func (r *Run) writing(write func() error) error {
	err := write()
	if r.doubtsCatalog(err) {
		r.forgetCatalog()
	}
	if r.hasForgottenCatalog && (errors.Is(err, fault.ErrUnknownName) || isRefusedValue(err)) {
		return write()
	}
	return err
}

// learn asks the database for a fact that the compiler lacks.
func (r *Run) learn(missing *compile.Missing) error {
	ctx, facts := r.env.Context, &r.env.Facts
	switch {
	case missing.RulesOf != nil:
		rules, err := r.engine.CompleteRules(ctx, missing.RulesOf)
		return remember(&facts.Rules, missing.RulesOf, rules, err)
	case missing.CollationOf != nil:
		collation, err := r.engine.Collation(ctx, missing.CollationOf)
		return remember(&facts.Collations, missing.CollationOf, collation, err)
	case missing.FullTextOn != nil:
		index, err := r.engine.FullTextIndex(ctx, missing.FullTextOn)
		return remember(&facts.FullText, compile.FullTextKey(missing.FullTextOn), index, err)
	case missing.DriverZone:
		zone, err := r.engine.DriverZone(ctx)
		facts.DriverZone = zone
		return err
	case missing.TypeOf != nil:
		return remember(&facts.Types, missing.TypeOf, r.engine.LearnType(ctx, missing.TypeOf), nil)
	}
	table, err := r.engine.Table(ctx, missing.Table)
	return remember(&facts.Tables, missing.Table, table, err)
}

// remember keeps an answer unless asking for it failed.
func remember[K comparable, V any](answers *map[K]V, question K, answer V, err error) error {
	if err != nil {
		return err
	}
	if *answers == nil {
		*answers = map[K]V{}
	}
	(*answers)[question] = answer
	return nil
}

// model returns the model of the run's query.
func (r *Run) model() (*model.Model, error) {
	return compiling(r, func() (*model.Model, error) { return compile.ModelOf(&r.env, r.query) })
}

func (r *Run) compileSelect(q *tree.Select, o compile.Options) (compile.Read, error) {
	return compiling(r, func() (compile.Read, error) { return compile.Select(&r.env, q, o) })
}

func named(c *model.Column) *tree.Node { return &tree.Node{Op: tree.Name, Text: c.Name} }

// andEqual adds to a condition, which may be nil, that columns have the given values.
func andEqual(where *tree.Node, columns []*model.Column, values []any) *tree.Node {
	for i, c := range columns {
		where = tree.Combine(tree.And, where, tree.WithValue(tree.Eq, named(c), values[i]))
	}
	return where
}
