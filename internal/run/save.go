package run

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Save writes a struct, and those that it holds in the relations which the query includes, all or nothing.
func (r *Run) Save(rowType reflect.Type, row mem.Ptr) error {
	w, err := r.writer(rowType, []mem.Ptr{row})
	if err != nil {
		return err
	}
	relations, err := r.relationsToWrite()
	if err != nil {
		return err
	}
	collect := func(g *graph) error {
		root := g.add(w.model, row)
		root.isKeyAlone = false
		return g.follow(root, relations)
	}
	return r.writingGraph(collect, (*graph).write)
}

func (r *Run) relationsToWrite() ([]*compile.Include, error) {
	if err := checkNoOptions(r.query.Includes); err != nil {
		return nil, err
	}
	return compiling(r, func() ([]*compile.Include, error) { return compile.Includes(&r.env, r.query) })
}

func checkNoOptions(includes []tree.Include) error {
	for _, include := range includes {
		for step := range (include.Query.Steps() &^ tree.StepInclude).Names() {
			return fault.Invalid("Save writes all that a relation's field holds, so relation.Of cannot have %s there", step)
		}
		if err := checkNoOptions(include.Query.Includes); err != nil {
			return err
		}
	}
	return nil
}
