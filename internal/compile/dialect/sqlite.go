package dialect

import (
	"encoding/json"
	"math"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// sqliteRowID passes over a key that is the rowid, which has no index.
const sqliteRowID = `SELECT iif(EXISTS (SELECT 1 FROM pragma_table_info(?1) WHERE pk > 0 AND NOT "notnull")
	AND EXISTS (SELECT 1 FROM pragma_index_list(?1) WHERE origin = 'pk'), 'integer', '')`

// sqliteRowIDsFollow asks for a stored table whose key is its rowid. No trigger or conflict clause may add or drop a row, and
// no temporary table or trigger may exist. After the largest rowid SQLite draws at random, so that must be far off.
const sqliteRowIDsFollow = `SELECT CASE WHEN
	EXISTS (SELECT 1 FROM sqlite_master
		WHERE type = 'table' AND name = ?1 COLLATE NOCASE AND rootpage > 0 AND instr(lower(sql), 'conflict') = 0)
	AND NOT EXISTS (SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?1 COLLATE NOCASE)
	AND NOT EXISTS (SELECT 1 FROM pragma_database_list WHERE name = 'temp')
	AND EXISTS (SELECT 1 FROM pragma_table_info(?1) WHERE pk > 0 AND name = ?2 COLLATE NOCASE)
	AND NOT EXISTS (SELECT 1 FROM pragma_index_list(?1) WHERE origin = 'pk')
	THEN (SELECT coalesce(max(%s), 0) < 1 << 62 FROM %s) ELSE 0 END`

func newSQLite(uniformTimes bool) *Dialect {
	return &Dialect{
		Capabilities: Capabilities{
			Queries{
				Lexing:             sqltext.Lexing{BacktickNames: true, BracketNames: true},
				FullTextIndex:      "an FTS5 table with it as content",
				MostArgs:           32766,
				TimesHaveSpellings: !uniformTimes,
				CastLosesDigits:    true,
				TimesMayBeNumbers:  true,
				KeysMayBeNull:      true,
				DerivedSeesOuter:   true,
				RecursionSeesOuter: true,
				PageInsideIn:       true,
				RepeatsExists:      true,
				TupleInQuery:       true,
				WriteReadsOwnTable: true,

				WritesReturnRows:         true,
				TriggersUpdateAfterwards: true,
			},
			Inserts{
				RowsPerInsert:  100, // there is no round trip to save, and a long statement is slow to prepare
				ReturnsInOrder: true, LastInsertID: true, ConditionalUpsert: true,
			},
			Transactions{
				OneWriter: true, ReadOnlyFlag: true, RefusedInTx: "BEGIN",
				Savepoint: standardSavepoint, RollBackTo: standardRollBackTo, Release: standardRelease,
			},
			Introspection{
				RowIDQuery: sqliteRowID, RowIDsFollowQuery: sqliteRowIDsFollow,
				PlanPrefix: "EXPLAIN QUERY PLAN ", PlanHasParents: true,
				RefreshQuery:  "SELECT 1 FROM sqlite_master LIMIT 1",
				IdentityQuery: "SELECT file, file FROM pragma_database_list WHERE name = 'main'", IdentityIsFile: true,
			},
		},
		grammar: grammar{
			quote: '"', timeLayout: bunTimeLayout, exactNumber: "CAST(§ AS NUMERIC)", shiftsInSubquery: true,
			setSeesEarlierRows: true,
			compactJSON:        "CASE WHEN json_valid(§) THEN json(§) ELSE § END",
		},
		syntax: sqlite{uniformTimes: uniformTimes},
	}
}

type sqlite struct {
	standard
	uniformTimes bool
}

func (s sqlite) byInstant(kind value.Kind) bool { return kind == value.Time && !s.uniformTimes }

func (sqlite) storable(column *model.Column, encoded any) (any, error) {
	switch x := encoded.(type) {
	case float64:
		if math.IsNaN(x) {
			return nil, cannotHold(column, x)
		}
	case uint64:
		return nil, fault.New(fault.ErrInvalidValue, "%s cannot hold %d: SQLite's integers are signed", column, x)
	}
	return encoded, nil
}

func (sqlite) storedForm(string) string { return "" }

// rebindable changes nothing, because a value's own type, and not its column's, decides how it compares.
func (sqlite) rebindable(stored any, _ value.Kind) any { return stored }

func (sqlite) typed(p *printer, v any, kind value.Kind) {
	if isBoundAsNumberText(v, kind) {
		p.cast(v, "NUMERIC")
	} else {
		p.param(v)
	}
}

// stored leaves the time of day out of a date. It is text, and the programs that own a table without a struct expect none.
func (sqlite) stored(p *printer, column *model.Column, v any) {
	isCatalogDate := column.Field == nil && column.SQLType == "date"
	if t, ok := v.(time.Time); ok && isCatalogDate && t.Equal(t.Truncate(24*time.Hour)) {
		v = t.UTC().Format(time.DateOnly)
	}
	if whole := wholeFloat(column, v); whole != nil {
		v = whole
	}
	p.param(v)
}

// wholeFloat returns a struct's float without a fraction as an integer, and otherwise nil.
// That is how bun writes it, and a text column keeps the difference.
func wholeFloat(column *model.Column, v any) any {
	f, isFloat := v.(float64)
	if !isFloat || column == nil || column.Field == nil || f != math.Trunc(f) || math.Abs(f) > 1<<53 {
		return nil
	}
	return int64(f)
}

func (sqlite) cursorValue(p *printer, v any, _ value.Kind) { p.param(v) }

func (s sqlite) comparable(p *printer, e *ir.Expr) {
	if s.byInstant(e.Kind) {
		p.template(instantOf(e), e)
	} else {
		p.expr(e)
	}
}

func (s sqlite) cursorForm(kind value.Kind) string {
	switch {
	case s.byInstant(kind):
		return sqliteInstant
	case kind.IsInteger():
		return ""
	}
	return "+§" // an expression has no declared type, so the driver returns the value as it is stored
}

func (s sqlite) function(op tree.Op, argument *ir.Expr) string {
	switch {
	case op == tree.Length:
		return "LENGTH(§)"
	case argument != nil && argument.Op == tree.StartOf: // its text sorts as its instant does
	case op == tree.Min && s.byInstant(argument.Kind):
		return "substr(MIN(" + sqliteInstantAndText + "), 21)"
	case op == tree.Max && s.byInstant(argument.Kind):
		return "substr(MAX(" + sqliteInstantAndText + "), 21)"
	}
	return s.standard.function(op, argument)
}

// division allows for a NUMERIC column, which stores 3.0 as the integer 3.
func (sqlite) division(kind value.Kind) string {
	if kind == value.Float || kind == value.Decimal {
		return " * 1.0 / "
	}
	return " / "
}

func (s sqlite) compareValue(p *printer, left *ir.Expr, op tree.Op, v any) {
	switch number := untypedNumber(left, v); {
	case s.byInstant(left.Kind):
		s.compareInstant(p, left, op, v)
	case op == tree.Eq && wholeFloat(left.Column, v) != nil:
		s.in(p, left, []any{v})
	case number == nil:
		s.standard.compareValue(p, left, op, v)
	case op == tree.Eq: // as a list of the text and the number, which an index can serve
		s.in(p, left, []any{v})
	default: // stored text is compared with the text, and stored numbers with the number
		p.template("§"+symbols[op]+"CASE typeof(§) WHEN 'text' THEN ", left)
		p.param(v)
		p.text(" ELSE ")
		p.param(number)
		p.text(" END")
	}
}

// untypedNumber returns the number that text spells, if it is compared with a column of no known type, such as
// a view's count. SQLite would never find the two equal. Otherwise it returns nil.
func untypedNumber(left *ir.Expr, v any) any {
	text, isText := v.(string)
	if !isText || !left.HasUnknownType() {
		return nil
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil && json.Valid([]byte(text)) {
		return f
	}
	return nil
}

// page adds 0 because SQLite plans a statement anew each time that a bare LIMIT parameter is bound.
func (sqlite) page(p *printer, page ir.Page, _ bool) { p.limitOffset(page, " LIMIT -1", " + 0") }
