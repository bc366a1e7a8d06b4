package dialect

import (
	"encoding/json"
	"math"
	"regexp"
	"strings"
	"time"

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
				ReadOnlyFlag: true, RefusedInTx: "SET TRANSACTION READ WRITE",
				Savepoint: standardSavepoint, RollBackTo: standardRollBackTo, Release: standardRelease,
			},
			Introspection{
				IdentityQuery: "SELECT COALESCE(DATABASE(), ''), CONCAT_WS(' ', @@hostname, @@port, @@datadir, @@server_id, CURRENT_USER())",
				DatabasePart:  2,
				WritersQuery: "SELECT CONCAT(id), '' FROM information_schema.processlist WHERE command IN ('Query', 'Execute', 'Killed') " +
					"AND user = SUBSTRING_INDEX(USER(), '@', 1) AND db <=> DATABASE() AND COALESCE(info, '') NOT LIKE 'SELECT%'",
				CollationQuery: "SELECT COLLATION(MAX(t.%s)) FROM %s AS t WHERE FALSE",
			},
		},
		grammar: grammar{
			quote: '`', timeLayout: zonelessTimeLayout,
			groupExprsNeedAggregate: true, boundExprsDiffer: !mariaDB,
			assignsInOrder: true, deletesAlias: true, emptyValues: true,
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

// comparable turns JSON into text in the server's own spelling. MySQL would compare it with a parameter as with a JSON
// string, and has no order for arrays and objects. A text column may hold what is no JSON. MariaDB's JSON is text already.
func (s mysql) comparable(p *printer, e *ir.Expr) {
	switch {
	case s.mariaDB:
		p.expr(e)
	case e.Kind == value.JSON:
		p.template("CONVERT(IF(JSON_VALID(§), CAST(CAST(§ AS JSON) AS CHAR), CAST(§ AS CHAR)) USING utf8mb4) COLLATE utf8mb4_bin", e)
	case isSpatial(e):
		p.template(mysqlBytes, e)
	default:
		p.expr(e)
	}
}

// mysqlBytes is how a spatial value is compared, since MySQL has no order for those either.
const mysqlBytes = "CAST(§ AS BINARY)"

var spatialType = regexp.MustCompile(`^(geometry|(multi)?(point|linestring|polygon)|geom(etry)?collection)\b`)

func isSpatial(e *ir.Expr) bool {
	return e.Like != nil && spatialType.MatchString(e.Like.SQLType)
}

// typed casts a decimal, because MySQL compares a number with text as floats. JSON is spelled as comparable does.
func (s mysql) typed(p *printer, v any, kind value.Kind) {
	if text, isText := v.(string); isText && kind == value.JSON && !s.mariaDB && json.Valid([]byte(text)) {
		p.text("CAST(")
		p.cast(v, "JSON")
		p.text(" AS CHAR)")
		return
	}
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
	case (op == tree.Min || op == tree.Max) && !s.mariaDB && isSpatial(argument):
		return standardFunctionOf(op, mysqlBytes)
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

// sortKey sorts an ENUM or a SET as text, which is how it compares. Keyset pages need the two to agree.
func (s mysql) sortKey(p *printer, key ir.SortKey) {
	p.nullsFirstOrLast(key)
	if isEnumOrSet(key.Expr.Column) {
		p.template("CONCAT(§)", key.Expr)
	} else {
		s.comparable(p, key.Expr)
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
