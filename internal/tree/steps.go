package tree

import "iter"

// Steps is a set of the steps of a chain. WithoutFilter is not among them, because it takes effect everywhere.
type Steps uint32

// The steps, by what they leave in a tree.
const (
	StepWhere Steps = 1 << iota
	StepOrderBy
	StepSelect
	StepEmptySelect
	StepInclude
	StepSkip
	StepTake
	StepWithDeleted
	StepOnlyDeleted
	StepLock
	StepDistinct
	StepWithoutTieBreak
	StepAllRows
	StepJoin
	StepGroupBy
	StepHaving
	StepSelectRaw
	StepFromRaw
	StepKeepZero
	StepOnConflict
	StepCached
	StepTimeout
	StepRowLimit
	StepSource
)

var stepNames = map[Steps]string{
	StepWhere: "Where", StepOrderBy: "OrderBy", StepSelect: "Select", StepEmptySelect: "Select with no columns",
	StepInclude: "Include", StepSkip: "Skip", StepTake: "Take", StepWithDeleted: "WithDeleted", StepOnlyDeleted: "OnlyDeleted",
	StepLock: "LockForUpdate", StepDistinct: "Distinct", StepWithoutTieBreak: "WithoutTieBreak", StepAllRows: "AllRows",
	StepJoin: "Join", StepGroupBy: "GroupBy", StepHaving: "Having", StepSelectRaw: "SelectRaw", StepFromRaw: "FromRaw",
	StepKeepZero: "KeepZero", StepOnConflict: "OnConflict", StepCached: "Cached", StepTimeout: "WithTimeout",
	StepRowLimit: "WithRowLimit", StepSource: "a union, FromQuery or Recursive",
}

// Names yields the name of each step in the set, as its method has it.
func (s Steps) Names() iter.Seq[string] {
	return func(yield func(string) bool) {
		for step := StepWhere; step <= s; step <<= 1 {
			if s&step != 0 && !yield(stepNames[step]) {
				return
			}
		}
	}
}

func (s *Steps) addIf(present bool, step Steps) {
	if present {
		*s |= step
	}
}

// Steps returns the steps that have gone into the query.
func (q *Select) Steps() Steps {
	var s Steps
	s.addIf(q.Where != nil, StepWhere)
	s.addIf(len(q.Order) > 0, StepOrderBy)
	s.addIf(len(q.Columns) > 0, StepSelect)
	s.addIf(len(q.Columns) == 0 && q.HasSelect, StepEmptySelect)
	s.addIf(len(q.Includes) > 0, StepInclude)
	s.addIf(q.Skip > 0, StepSkip)
	s.addIf(q.HasTake, StepTake)
	s.addIf(q.Deleted == WithDeleted, StepWithDeleted)
	s.addIf(q.Deleted == OnlyDeleted, StepOnlyDeleted)
	s.addIf(q.Lock != 0, StepLock)
	s.addIf(q.Distinct, StepDistinct)
	s.addIf(q.NoTieBreak, StepWithoutTieBreak)
	s.addIf(q.AllRows, StepAllRows)
	if q.Extras == noExtras {
		return s
	}
	s.addIf(q.Source != nil || q.Recursion != nil, StepSource)
	s.addIf(len(q.Joins) > 0, StepJoin)
	s.addIf(len(q.Group) > 0, StepGroupBy)
	s.addIf(q.Having != nil, StepHaving)
	s.addIf(q.RawSelect != nil, StepSelectRaw)
	s.addIf(q.RawFrom != nil, StepFromRaw)
	s.addIf(len(q.KeepZero) > 0, StepKeepZero)
	s.addIf(len(q.Conflict) > 0 || q.ConflictWhere != nil || len(q.ConflictSet) > 0, StepOnConflict)
	s.addIf(q.CacheFor > 0, StepCached)
	s.addIf(q.Timeout > 0, StepTimeout)
	s.addIf(q.RowLimit > 0, StepRowLimit)
	return s
}
