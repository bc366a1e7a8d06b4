package dialect

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

func newMySQL(mariaDB bool) *Dialect {
	d := &Dialect{
		Capabilities: Capabilities{
			Queries{
				Lexing: sqltext.Lexing{
					BackslashEscapes: true, DoubleQuotedText: true, BacktickNames: true, HashComments: true, DashesNeedSpace: true,
				},
				MostArgs:           65535,
				MostKeyArgs:        16384, // each is a parameter
				RowLocks:           true,
				LockSpreadsToJoins: true, // MariaDB cannot say which table to lock
				TupleInQuery:       true,
			},
			Inserts{RowsPerInsert: usualRowsPerInsert, ReturnsInOrder: true, LastInsertID: true, DefaultKeyword: true},
			Transactions{
				ReadOnlyFlag: true, DeadlockEndsTx: true,
				Savepoint: standardSavepoint, RollBackTo: standardRollBackTo, Release: standardRelease,
			},
			Introspection{
				IdentityQuery:  "SELECT COALESCE(DATABASE(), ''), CONCAT_WS(' ', @@hostname, @@port, @@datadir, @@server_id, CURRENT_USER())",
				CollationQuery: "SELECT COLLATION(MAX(t.%s)) FROM %s AS t WHERE FALSE",
			},
		},
		grammar: grammar{
			quote: '`', timeLayout: zonelessTimeLayout,
			groupExprsNeedAggregate: true, assignsInOrder: true, deletesAlias: true, emptyValues: true,
		},
		syntax: mysql{mariaDB: mariaDB},
	}
	if mariaDB {
		d.simultaneousPrefix = "SET STATEMENT sql_mode = CONCAT(@@sql_mode, ',SIMULTANEOUS_ASSIGNMENT') FOR "
	}
	return d
}

type mysql struct {
	standard
	mariaDB bool
}

// comparand rounds to the precision of a FLOAT column, whose 0.1 is not a double's.
func (mysql) comparand(column *model.Column, encoded any) any {
	if f, ok := encoded.(float64); ok && strings.HasPrefix(column.SQLType, "float") && math.Abs(f) <= math.MaxFloat32 {
		return float64(float32(f))
	}
	return encoded
}

// argument leaves a time to the driver, which writes it in the zone that it also reads in.
func (mysql) argument(v any) any {
	t, isTime := v.(time.Time)
	switch {
	case !isTime:
		return v
	case t.IsZero():
		return "0001-01-01 00:00:00" // as bun writes it; the driver would send a zero date, which strict servers refuse
	}
	return t.Truncate(time.Microsecond)
}

// typed casts a decimal, because MySQL compares a number with text as floats.
func (mysql) typed(p *printer, v any, kind value.Kind) {
	if !isNumberText(v, kind) {
		p.param(v)
		return
	}
	text := v.(string)
	_, fraction, _ := strings.Cut(text, ".")
	if len(text)-len(fraction) > 35 { // too many digits before the point for the other type
		p.cast(v, "DECIMAL(65, 10)")
	} else {
		p.cast(v, "DECIMAL(65, 30)")
	}
}

// cursorForm reads a time as text, because the driver returns a zero date and the year 1 alike.
func (mysql) cursorForm(kind value.Kind) string {
	if kind == value.Time {
		return "CAST(§ AS CHAR)"
	}
	return ""
}

func (s mysql) function(op tree.Op, argument *ir.Expr) string {
	switch {
	case op == tree.Random:
		return "RAND()"
	case op == tree.Avg && argument.Kind == value.Float:
		return "AVG(§ + 0e0)"
	case op == tree.Avg && argument.Kind.IsInteger():
		return "AVG(CAST(§ AS DECIMAL(40, 16)))" // it would round to four places
	}
	return s.standard.function(op, argument)
}

func (mysql) division(kind value.Kind) string {
	if kind.IsInteger() {
		return " DIV "
	}
	return " / "
}

// rightOperand casts the fallback of a time, because a bare parameter would make the result text.
func (mysql) rightOperand(p *printer, e *ir.Expr) {
	if e.Op == tree.Coalesce && e.Kind == value.Time && e.Right.Op == ir.Typed {
		p.template("CAST(§ AS DATETIME(6))", e.Right)
	} else {
		p.expr(e.Right)
	}
}

// mysqlExact makes a comparison respect case and accents, whatever the column's character set and collation.
const mysqlExact = "CONVERT(§ USING utf8mb4) COLLATE utf8mb4_bin"

func (mysql) match(p *printer, left *ir.Expr, pattern ir.Pattern) {
	if pattern.Fold {
		p.template(mysqlExact+" REGEXP ", left)
		p.param(mysqlRegexp(regexpSegments(pattern)))
		return
	}
	p.text("(")
	// An index can use a looser test on the start of the text. That takes ASCII only, which fits every character set.
	if prefix := asciiPrefix(pattern); len(prefix.Runes) > 0 && left.Column != nil && left.Kind == value.Text {
		p.template("§ LIKE ", left)
		p.param(escapedLike.spell(prefix) + "%")
		p.text(" ESCAPE '!' AND ")
	}
	p.template(mysqlExact+" LIKE ", left)
	p.param(escapedLike.spell(pattern))
	p.text(" ESCAPE '!')")
}

// asciiPrefix returns a pattern up to its first wildcard or character outside ASCII.
func asciiPrefix(pattern ir.Pattern) ir.Pattern {
	end := slices.IndexFunc(pattern.Runes, func(r rune) bool { return r == ir.AnyRun || r == ir.AnyRune || r >= utf8.RuneSelf })
	if end >= 0 {
		pattern.Runes = pattern.Runes[:end]
	}
	return pattern
}

// mysqlRegexp takes the first place that fits each middle segment and never goes back, so many wildcards stay cheap.
func mysqlRegexp(segments []string) string {
	last := len(segments) - 1
	if last == 2 && segments[0] == "" && segments[2] == "" {
		return "(?s)" + segments[1]
	}
	expression := `(?s)\A` + segments[0]
	for i := 1; i < last; i++ {
		expression += "(?>.*?" + segments[i] + ")"
	}
	switch {
	case last == 0:
		return expression + `\z`
	case segments[last] == "":
		return expression
	}
	return expression + ".*" + segments[last] + `\z`
}

// sortKey sorts an ENUM or a SET as text, which is how it compares. Keyset pages need the two to agree.
func (mysql) sortKey(p *printer, key ir.SortKey) {
	p.nullsFirstOrLast(key)
	if isEnumOrSet(key.Expr.Column) {
		p.template("CONCAT(§)", key.Expr)
	} else {
		p.expr(key.Expr)
	}
	p.direction(key)
}

func isEnumOrSet(column *model.Column) bool {
	return column != nil && (strings.HasPrefix(column.SQLType, "enum") || strings.HasPrefix(column.SQLType, "set"))
}

func (mysql) page(p *printer, page ir.Page, _ bool) {
	p.limitOffset(page, " LIMIT 18446744073709551615", "")
}

func (s mysql) lockClause(p *printer, lock tree.Lock, table *ir.Source) {
	if !s.mariaDB {
		p.lockOf(lock, table)
		return
	}
	if lock&tree.Shared != 0 {
		p.text(" LOCK IN SHARE MODE")
	} else {
		p.text(" FOR UPDATE")
	}
	p.lockWait(lock)
}
