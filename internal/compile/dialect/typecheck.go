package dialect

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// PostgreSQL gives a parameter the type of the column that it meets, and a prepared statement keeps that type after the
// column's has changed. A time bound for what was once a date would then lose its hours without a word. No cast cures
// that, since none is right for a date, a timestamp, a timestamptz and text alike.
//
// So a statement with such a value is sent with a check of its columns' types:
//
//	EXISTS (SELECT FROM "events" AS typed WHERE ARRAY[typed."at"] = $9)
//
// $9 is NULL, and gets the type date[]. Arrays compare only with their own type, so once the column is a timestamp
// the server refuses the statement, which is then prepared again. The check stands where the planner drops it,
// so it reads nothing and needs no privilege.

// Checked is a statement with the check of its columns' types.
type Checked struct {
	SQL  string
	Args []any
}

// typeCheck is what the printer gathers for the check.
type typeCheck struct {
	stores bool // the statement is an insert or an update
	tables []checkedTable
	// columns are those that the statement names. Raw SQL names more.
	columns []*model.Column
	rawSQL  []string

	// The check goes into the outermost WHERE, which ends at whereEnd, or else around the first value of an insert.
	whereEnd             int
	hasWhere             bool
	inserted             *model.Column
	valueStart, valueEnd int
}

type checkedTable struct {
	model  *model.Model
	quoted string
}

func (c *typeCheck) reset() {
	*c = typeCheck{tables: c.tables[:0], columns: c.columns[:0], rawSQL: c.rawSQL[:0]}
}

// mayBeCut reports whether a narrower type could take an argument and lose a part of it. Times are text by now.
func mayBeCut(argument any) bool {
	_, isFloat := argument.(float64)
	return isFloat || textMayBeCut(argument)
}

// textMayBeCut finds a fraction, a time, JSON, and the spaces that char(n) drops, also in a list.
func textMayBeCut(argument any) bool {
	text, _ := argument.(string)
	if text == "" {
		return false
	}
	startsAsData := strings.IndexByte("0123456789+-.{[", text[0]) >= 0
	endsInSpace := text[len(text)-1] == ' ' || text[0] == '{' && strings.Contains(text, ` "`)
	return startsAsData && strings.ContainsAny(text, ".:") || endsInSpace
}

// needsCheck also counts any text that is stored. Whatever the old type makes of it goes into a text column without a word,
// as "7" does for "007". A comparison with the old type is refused, unless that is a narrower form of the new one.
func (p *printer) needsCheck() bool {
	return slices.ContainsFunc(p.args, mayBeCut) || p.check.stores && slices.ContainsFunc(p.args, isText)
}

func isText(argument any) bool {
	_, ok := argument.(string)
	return ok
}

// MayKeepRaw reports whether raw SQL may stay prepared. Its columns are not known, and so cannot be checked.
func (d *Dialect) MayKeepRaw(args []any, writes bool) bool {
	if !d.parametersKeepTypes {
		return true
	}
	if writes {
		return !slices.ContainsFunc(args, isText)
	}
	return !slices.ContainsFunc(args, textMayBeCut)
}

// isWorthChecking passes over integers and booleans, whose parameters are cast or refuse what they cannot hold.
func isWorthChecking(column *model.Column) bool {
	return !column.Kind.IsInteger() && column.Kind != value.Bool
}

func (c *typeCheck) noteColumn(column *model.Column) { c.columns = append(c.columns, column) }

func (c *typeCheck) noteTable(m *model.Model, quoted string) {
	if !slices.ContainsFunc(c.tables, func(t checkedTable) bool { return t.model == m }) {
		c.tables = append(c.tables, checkedTable{m, quoted})
	}
}

// noteInserted takes the place of a value of an insert, which the check goes around if it is the first that is fit.
func (c *typeCheck) noteInserted(column *model.Column, start, end int) {
	if c.inserted == nil && isWorthChecking(column) && column.Model == c.tables[0].model {
		c.inserted = column
		c.valueStart, c.valueEnd = start, end
	}
}

// outermostWhere prints the WHERE clause of the statement itself, and notes its place.
func (p *printer) outermostWhere(conditions []*ir.Expr) {
	p.where(conditions)
	p.check.whereEnd = len(p.sql)
	p.check.hasWhere = len(conditions) > 0
}

// checked returns the printed statement with its check, or nil if it needs none.
func (p *printer) checked() *Checked {
	c := &p.check
	hasPlace := c.inserted != nil || c.whereEnd > 0
	if !p.parametersKeepTypes || !hasPlace || !p.needsCheck() {
		return nil
	}
	condition, added := c.condition(len(p.args))
	switch {
	case added == 0:
		return nil
	case len(p.args)+added > p.MostArgs:
		p.oneShot = true
		return nil
	}
	args := make([]any, len(p.args)+added)
	copy(args, p.args)
	return &Checked{SQL: c.splice(p.sql, condition), Args: args}
}

// condition returns the check, and how many parameters it adds to those that are taken.
func (c *typeCheck) condition(taken int) (condition string, added int) {
	var forTables []string
	for _, t := range c.tables {
		var tests []string
		for _, column := range t.model.Columns {
			if c.covers(column) {
				added++
				tests = append(tests, "ARRAY[typed."+column.Quoted+"] = $"+strconv.Itoa(taken+added))
			}
		}
		if len(tests) > 0 {
			forTables = append(forTables, "EXISTS (SELECT FROM "+t.quoted+" AS typed WHERE "+strings.Join(tests, " AND ")+")")
		}
	}
	return strings.Join(forTables, " AND "), added
}

func (c *typeCheck) covers(column *model.Column) bool {
	namesIt := func(sql string) bool { return mentions(sql, column) }
	return isWorthChecking(column) && (slices.Contains(c.columns, column) || slices.ContainsFunc(c.rawSQL, namesIt))
}

func (c *typeCheck) splice(sql []byte, condition string) string {
	if c.inserted != nil {
		// The branch that is never taken gives the value its column's type.
		never := "CASE WHEN FALSE AND " + condition + " THEN (SELECT " + c.inserted.Quoted + " FROM " + c.tables[0].quoted + ") ELSE "
		return string(sql[:c.valueStart]) + never + string(sql[c.valueStart:c.valueEnd]) + " END" + string(sql[c.valueEnd:])
	}
	keyword := " WHERE"
	if c.hasWhere {
		keyword = " AND"
	}
	return string(sql[:c.whereEnd]) + keyword + " (TRUE OR " + condition + ")" + string(sql[c.whereEnd:])
}
