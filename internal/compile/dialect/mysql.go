package dialect

import (
	"cmp"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

func newMySQL(of schema.Dialect, mariaDB, bunTimes bool) *Dialect {
	syntax := mysql{mariaDB: mariaDB, bun: of, bunTimes: bunTimes}
	d := &Dialect{
		Capabilities: Capabilities{
			Queries{
				Lexing: sqltext.Lexing{
					BackslashEscapes: true, DoubleQuotedText: true, BacktickNames: true, HashComments: true, DashesNeedSpace: true,
				},
				FullTextIndex:         "a FULLTEXT index",
				MostArgs:              65535,
				MostKeyArgs:           16384, // each is a parameter
				RowLocks:              true,
				LockSpreadsToJoins:    true, // MariaDB cannot say which table to lock
				DerivedSeesOuter:      !mariaDB,
				RecursionSeesOuter:    !mariaDB,
				LocksScannedRows:      true,
				MayCountOnlyChanged:   true,
				TupleInQuery:          true,
				LosesNestedSubqueries: !mariaDB, // seen on MySQL 9.6
				UpdateReadsOwnTable:   mariaDB,
				FoldingFailsWrites:    !mariaDB,
				CastLosesDigits:       true,
				DatesHaveZeroParts:    true,
				EnumsSortByPosition:   true,
				UsualSortLength:       1024,
				MostSortLength:        8 << 20,
			},
			Inserts{RowsPerInsert: usualRowsPerInsert, ReturnsInOrder: true, LastInsertID: true, DefaultKeyword: true},
			Transactions{
				ReadOnlyFlag: true, ReadsSnapshot: true, RefusedInTx: "SET TRANSACTION READ WRITE",
				Savepoint: standardSavepoint, RollBackTo: standardRollBackTo, Release: standardRelease,
			},
			Introspection{
				IdentityQuery: "SELECT COALESCE(DATABASE(), ''), CONCAT_WS(' ', @@hostname, @@port, @@datadir, @@server_id, CURRENT_USER())",
				DatabasePart:  2,
				WritersQuery: "SELECT CONCAT(id), '' FROM information_schema.processlist WHERE command IN ('Query', 'Execute', 'Killed') " +
					"AND user = SUBSTRING_INDEX(USER(), '@', 1) AND db <=> DATABASE() AND COALESCE(info, '') NOT LIKE 'SELECT%'",
				GaleraQuery: "SHOW VARIABLES WHERE variable_name IN ('wsrep_on', 'wsrep_provider', 'wsrep_sync_wait')",
				KeyStepQuery: "SELECT IF(COUNT(*) > 0 AND MIN(t.engine = 'InnoDB' AND FIND_IN_SET('select', c.privileges) > 0), " +
					"@@auto_increment_increment, 0) + LAST_INSERT_ID(0) FROM information_schema.tables AS t, information_schema.columns AS c " +
					"WHERE t.table_schema = COALESCE(NULLIF(?, ''), DATABASE()) AND t.table_name = ? " +
					"AND c.table_schema = COALESCE(NULLIF(?, ''), DATABASE()) AND c.table_name = ?",
				PlanPrefix:      "EXPLAIN FORMAT=TREE ",
				DrewKey:         "LAST_INSERT_ID() = ?",
				CollationQuery:  "SELECT COLLATION(MAX(t.%s)) FROM %s AS t WHERE FALSE",
				DriverZoneQuery: "SELECT CAST('2000-01-01' AS DATETIME)",
			},
		},
		grammar: grammar{
			quote: '`', timeText: syntax.bunTime, exactNumber: "CAST(§ AS DECIMAL(65, 30))",
			groupExprsNeedAggregate: true, boundExprsDiffer: !mariaDB, ranksAreUnsigned: !mariaDB, semiJoinsForgetColumns: mariaDB,
			assignsInOrder: true, deletesAlias: true, emptyValues: true, randomOrderNeedsFrame: !mariaDB,
		},
		syntax: syntax,
	}
	if mariaDB {
		d.ShowColumns = "SHOW COLUMNS FROM "
		d.PlanPrefix = "EXPLAIN "
		d.compactJSON = "IF(JSON_VALID(§), JSON_COMPACT(§), §)"
		d.simultaneousPrefix = "SET STATEMENT sql_mode = CONCAT(@@sql_mode, ',SIMULTANEOUS_ASSIGNMENT') FOR "
	}
	return d
}

type mysql struct {
	standard
	mariaDB  bool
	bun      schema.Dialect
	bunTimes bool // times are written as bun does, and not by the driver
}

// comparand rounds to the precision of a FLOAT column, whose 0.1 is not a double's.
func (mysql) comparand(column *model.Column, encoded any) any {
	if rounded, differs := asFloat32(encoded); differs && floatType.MatchString(column.SQLType) {
		return rounded
	}
	return encoded
}

func asFloat32(v any) (rounded float64, differs bool) {
	f, isFloat := v.(float64)
	rounded = float64(float32(f))
	return rounded, isFloat && math.Abs(f) <= math.MaxFloat32 && rounded != f
}

// withFloat32s is comparand for a field with no tag. It keeps the values too, in case the column has since become a DOUBLE.
func withFloat32s(p *printer, left *ir.Expr, values []any) []any {
	values = slices.Clip(values)
	for _, v := range values {
		if rounded, differs := asFloat32(v); differs && p.hasType(left.Column, floatType) {
			values = append(values, rounded)
		}
	}
	return values
}

// fromNumber drops the zeros that the cast has added.
func (mysql) fromNumber(*printer, *model.Column) string {
	return "TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM CAST(§ AS DECIMAL(65, 30))))"
}

func (s mysql) storedForm(sqlType string) string {
	name, scale, _ := strings.Cut(strings.TrimSuffix(sqlType, ")"), "(")
	switch name {
	case "datetime", "timestamp":
		return "CAST(? AS DATETIME(" + cmp.Or(scale, "0") + "))"
	case "decimal":
		return "CAST(? AS DECIMAL(65, " + cmp.Or(scale, "0") + "))"
	}
	return s.standard.storedForm(name)
}

// comparable turns JSON into text in the server's own spelling. MySQL would compare it with a parameter as with a JSON
// string, and has no order for arrays and objects. A text column may hold what is no JSON. MariaDB's JSON is text already.
func (s mysql) comparable(p *printer, e *ir.Expr) {
	switch {
	case e.Kind == value.Bytes && p.hasType(e.Column, bitType): // it would compare with bytes as with their number
		p.template(mysqlBytes, e)
	case s.mariaDB:
		p.expr(e)
	case e.Kind == value.JSON:
		const text = "CONVERT(§ USING utf8mb4)"
		p.template("CONVERT(IF(JSON_VALID("+text+"), CAST(CAST("+text+" AS JSON) AS CHAR), "+text+") USING utf8mb4) COLLATE utf8mb4_bin", e)
	case isSpatial(e):
		p.template(mysqlBytes, e)
	default:
		p.expr(e)
	}
}

// mysqlBytes is how a spatial value or a vector is compared, since MySQL has no order for those either.
const mysqlBytes = "CAST(§ AS BINARY)"

var spatialType = regexp.MustCompile(`^(geometry|(multi)?(point|linestring|polygon)|geom(etry)?collection|vector)\b`)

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
		s.bind(p, v)
		return
	}
	p.cast(v, "DECIMAL(65, "+strconv.Itoa(s.scaleFor(v.(string)))+")")
}

// scaleFor returns how many of a DECIMAL's 65 digits must follow the point for it to hold a number.
func (s mysql) scaleFor(number string) int {
	const digits, usual, mostOfMariaDB = 65, 30, 38
	whole, fraction, _ := strings.Cut(strings.TrimLeft(number, "+-"), ".")
	scale := usual
	if s.mariaDB && len(fraction) > usual {
		scale = mostOfMariaDB
	}
	return max(0, min(scale, digits-len(whole)))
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

// rightOperand casts the fallback of a time, because a bare parameter would make the result text. It binds a float as
// the decimal that it is written as, or a DECIMAL column beside it would be computed with as a float.
func (s mysql) rightOperand(p *printer, e *ir.Expr) {
	f, isFloat := e.Right.Value.(float64)
	switch {
	case e.Right.Op != ir.Typed:
		p.expr(e.Right)
	case e.Op == tree.Coalesce && e.Kind == value.Time:
		p.template("CAST(§ AS DATETIME(6))", e.Right)
	case isFloat && !e.Left.Kind.IsInteger() && fitsDecimal(f):
		s.typed(p, value.FloatText(f), value.Decimal)
	default:
		p.expr(e.Right)
	}
}

// fitsDecimal reports whether all of a float's digits stand within 30 places of the point.
func fitsDecimal(f float64) bool { return f == 0 || math.Abs(f) >= 1e-13 && math.Abs(f) < 1e30 }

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
