package run

import (
	"fmt"

	"github.com/sesame-orm/sesame/internal/tree"
)

// use is what a chain is run for, with the steps that this can do nothing with. Those get a warning, and not an error,
// because programs that have them may work well enough. A step that a use leaves out by its very meaning gets none,
// so that one chain can serve Get and Count.
type use struct {
	name    string
	ignored tree.Steps
}

const (
	insertSteps = tree.StepKeepZero | tree.StepOnConflict
	// resultSteps say how rows are returned, and a write returns none.
	resultSteps = tree.StepInclude | tree.StepCached | tree.StepRowLimit
	selectSteps = tree.StepSelect | tree.StepEmptySelect
	// rowSteps pick or shape the rows of a query, which new rows are not among.
	rowSteps = tree.StepWhere | tree.StepOrderBy | tree.StepSkip | tree.StepTake | tree.StepOnlyDeleted | tree.StepDistinct |
		tree.StepWithoutTieBreak | tree.StepAllRows | tree.StepJoin | tree.StepGroupBy | tree.StepHaving |
		tree.StepSelectRaw | tree.StepFromRaw | tree.StepSource
)

var (
	forRead      = use{"a read", insertSteps}
	forPage      = use{"Page", insertSteps | tree.StepWithoutTieBreak}
	forSubquery  = use{"a subquery", insertSteps | resultSteps | tree.StepTimeout}
	forInsert    = use{"Insert", rowSteps | resultSteps | selectSteps | tree.StepWithDeleted | tree.StepOnConflict}
	forUpsert    = use{"Upsert", rowSteps | resultSteps | tree.StepEmptySelect}
	forUpdateRow = use{"UpdateRow", resultSteps | tree.StepEmptySelect | tree.StepOnConflict}
	forDeleteRow = use{"DeleteRow", resultSteps | selectSteps | insertSteps}
	forChange    = use{"a chain's Update, Delete or Restore", resultSteps | selectSteps | insertSteps}
	forReturning = use{"UpdateReturning or DeleteReturning", insertSteps | tree.StepCached}
)

// use warns of each step of the run's query that has no effect.
func (r *Run) use(u use) { r.warnOfSteps(u, r.query.Steps()) }

func (r *Run) warnOfSteps(u use, steps tree.Steps) {
	ignored := steps & u.ignored
	if ignored == 0 {
		return
	}
	table := r.query.Table
	if r.query.Model != nil {
		table = r.query.Model.Name()
	}
	for step := range ignored.Names() {
		r.engine.WarnOnce(fmt.Sprintf("sesame: %s has no effect on %s, in a query on %s; take it out of the chain", step, u.name, table))
	}
}
