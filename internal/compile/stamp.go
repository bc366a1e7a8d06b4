package compile

import (
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
)

// Now returns the time of the run's writes, which is when it was first asked for, to the microsecond.
func (env *Env) Now() time.Time {
	if env.Time.IsZero() {
		env.Time = time.Now().Truncate(time.Microsecond)
	}
	return env.Time
}

// Stamp returns as much of [Env.Now] as a column keeps. The database then has nothing to round, so that a struct can be
// given the stored time without reading it back.
func Stamp(env *Env, c *model.Column) (time.Time, error) {
	d := env.Schema.Dialect()
	if d.TimesHaveSpellings { // they are text, whatever the column's type says
		return env.Now().UTC(), nil
	}
	sqlType, err := env.storedType(c)
	return env.Now().UTC().Truncate(d.TimeStep(sqlType)), err
}

// withStamp adds the time of the update to its assignments, unless the caller gives one.
func (r *resolver) withStamp(set []ir.Assignment, m *model.Model) []ir.Assignment {
	if m.Updated == nil || slices.ContainsFunc(set, assigns(m.Updated)) {
		return set
	}
	now, err := Stamp(r.env, m.Updated)
	r.fail(err)
	return append(set, r.assignValue(m.Updated, now))
}
