package dialect

import (
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// standard is the part of syntax that most databases agree on.
type standard struct{}

const (
	// bunTimeLayout is how bun writes a time, always in UTC.
	bunTimeLayout      = "2006-01-02 15:04:05.999999-07:00"
	zonelessTimeLayout = "2006-01-02 15:04:05.999999"

	standardSavepoint  = "SAVEPOINT "
	standardRollBackTo = "ROLLBACK TO SAVEPOINT "
	standardRelease    = "RELEASE SAVEPOINT "

	usualRowsPerInsert = 1000
)

func (standard) storable(_ *model.Column, encoded any) (any, error) { return encoded, nil }

func (standard) comparand(_ *model.Column, encoded any) any { return encoded }

func (standard) storedForm(sqlType string) string {
	if sqlType == "date" {
		return "CAST(? AS DATE)"
	}
	return ""
}

func (standard) hasSpellings(any) bool { return false }

func (standard) hasAlready(p *printer, column *ir.Expr, v any) {
	p.syntax.compareValue(p, column, tree.Eq, v)
}

func (standard) rebindable(stored any, kind value.Kind) any {
	if _, isBytes := stored.([]byte); isBytes && kind == value.Bytes {
		return stored
	}
	stored = value.AsStored(stored)
	if _, isText := stored.(string); isText && kind.IsInteger() {
		if n, err := value.Coerce(stored, kind); err == nil {
			return n
		}
	}
	return stored
}

func (standard) argument(v any) any {
	switch x := v.(type) {
	case time.Time:
		return x.UTC().Format(bunTimeLayout)
	case uint64:
		return strconv.FormatUint(x, 10)
	}
	return v
}

func (standard) literal(p *printer, v any) { p.param(v) }

func (standard) cursorValue(p *printer, v any, kind value.Kind) { p.syntax.typed(p, v, kind) }

func (standard) comparable(p *printer, e *ir.Expr) { p.expr(e) }

func (standard) fromNumber(*printer, *model.Column) string { return "§" }

func (standard) cursorForm(value.Kind) string { return "" }

var standardFunctions = map[tree.Op]string{
	tree.Lower: "LOWER(§)", tree.Upper: "UPPER(§)", tree.Trim: "TRIM(§)", tree.Length: "CHAR_LENGTH(§)", tree.Random: "RANDOM()",
	tree.Count: "COUNT(§)", tree.Sum: "SUM(§)", tree.Avg: "AVG(§)", tree.Min: "MIN(§)", tree.Max: "MAX(§)",
}

func (standard) function(op tree.Op, _ *ir.Expr) string { return standardFunctions[op] }

// standardFunctionOf is a standard function whose argument first goes through a template.
func standardFunctionOf(op tree.Op, argument string) string {
	return strings.Replace(standardFunctions[op], "§", argument, 1)
}

func (standard) division(value.Kind) string { return " / " }

func (standard) integer(*ir.Expr) string { return "§" }

func (standard) rightOperand(p *printer, e *ir.Expr) { p.expr(e.Right) }

func (standard) compareValue(p *printer, left *ir.Expr, op tree.Op, v any) {
	p.syntax.comparable(p, left)
	p.text(symbols[op])
	p.syntax.typed(p, v, left.Kind)
}

// compareCursor prints the right side as it is, since that was read in the comparable form.
func (standard) compareCursor(p *printer, e *ir.Expr) {
	p.syntax.comparable(p, e.Left)
	p.text(symbols[e.Op])
	p.expr(e.Right)
}

var nullsClauses = [...]string{tree.NullsDefault: "", tree.NullsFirst: " NULLS FIRST", tree.NullsLast: " NULLS LAST"}

func (standard) sortKey(p *printer, key ir.SortKey) {
	p.syntax.comparable(p, key.Expr)
	p.direction(key)
	p.text(nullsClauses[key.Nulls])
}

func (standard) withLimitsRaised(_ *printer, sql string) string { return sql }

func (standard) lockHint(*printer, tree.Lock) {}

func (standard) lockClause(*printer, tree.Lock, *ir.Source) {}

// isNumberText reports whether v is an exact number that is held as text.
func isNumberText(v any, kind value.Kind) bool {
	text, isText := v.(string)
	return isText && kind.IsNumber() && value.IsDecimal(text)
}

// isBoundAsNumberText is isNumberText for the argument that the standard syntax makes of v.
func isBoundAsNumberText(v any, kind value.Kind) bool {
	_, isLarge := v.(uint64)
	return isLarge || isNumberText(v, kind)
}
