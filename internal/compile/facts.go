package compile

import (
	"time"

	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/model"
)

// Missing is the error of a compilation that needs a fact from the database: the one whose field is set,
// or otherwise Table. The caller asks the database, puts the answer in [Facts], and compiles again.
type Missing struct {
	Table       string
	RulesOf     *model.Model
	CollationOf *model.Column
	TypeOf      *model.Column
	FullTextOn  []*model.Column
	DriverZone  bool
}

func (*Missing) Error() string { return "sesame: the compiler needs to ask the database" }

// Facts is what the database has answered during one run, by the field of [Missing] that asked.
type Facts struct {
	Tables     map[string]*model.Model
	Rules      map[*model.Model]*rules.Table
	Collations map[*model.Column]string
	Types      map[*model.Column]string
	FullText   map[string]*model.FullTextIndex // by FullTextKey; nil where there is none
	DriverZone *time.Location
}

// Collation returns the collation of a text column.
func (env *Env) Collation(c *model.Column) (string, error) {
	collation, ok := env.Facts.Collations[c]
	if !ok {
		return "", &Missing{CollationOf: c}
	}
	return collation, nil
}

// TypeOf returns a column's type in lower case, or "" if it cannot be found out.
func (env *Env) TypeOf(c *model.Column) (string, error) {
	if !c.TypeIsGuess {
		return c.SQLType, nil
	}
	return env.storedType(c)
}

// storedType is TypeOf that takes no tag's word for it.
func (env *Env) storedType(c *model.Column) (string, error) {
	if sqlType, ok := env.Schema.KnownType(c); ok {
		return sqlType, nil
	}
	if sqlType, ok := env.Facts.Types[c]; ok {
		return sqlType, nil
	}
	return "", &Missing{TypeOf: c}
}

// table prefers the session's catalog, so that the tables of one statement come from one reading of it.
func (env *Env) table(name string) (*model.Model, error) {
	if m, ok := env.Schema.KnownTable(name); ok {
		return m, nil
	}
	if m, ok := env.Facts.Tables[name]; ok {
		return m, nil
	}
	return nil, &Missing{Table: name}
}

func (env *Env) rules(m *model.Model) (*rules.Table, error) {
	t, complete, err := env.Schema.RuleSet().Known(m)
	if err != nil || complete {
		return t, err
	}
	if t, ok := env.Facts.Rules[m]; ok {
		return t, nil
	}
	return nil, &Missing{RulesOf: m}
}
