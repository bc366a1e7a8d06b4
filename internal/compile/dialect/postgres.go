package dialect

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

const postgresColumns = "SELECT COALESCE(json_agg(attname), '[]')::text FROM pg_attribute " +
	"WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped"

// postgresLastKey finds the sequence of an identity, or else the one in the column's default.
const postgresLastKey = `SELECT currval(COALESCE(pg_get_serial_sequence($1, $2)::regclass, (
	SELECT s.oid::regclass FROM pg_attribute a
	JOIN pg_attrdef def ON def.adrelid = a.attrelid AND def.adnum = a.attnum
	JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = def.oid AND d.refclassid = 'pg_class'::regclass
	JOIN pg_class s ON s.oid = d.refobjid AND s.relkind = 'S'
	WHERE a.attrelid = to_regclass($1) AND a.attname::text = $2 LIMIT 1)))`

func newPostgres() *Dialect {
	return &Dialect{
		Capabilities: Capabilities{
			Queries{
				Lexing: sqltext.Lexing{
					EscapeStrings: true, DollarQuotes: true, NestedComments: true, ReturnEndsComment: true, SymbolOperators: true,
				},
				FullTextIndex:           "a GIN index on their tsvector",
				MostArgs:                65535,
				NullsSortLast:           true,
				Arrays:                  true,
				SortsBySelectedOnly:     true,
				RowLocks:                true,
				DerivedSeesOuter:        true,
				RecursionSeesOuter:      true,
				ParametersDefaultToText: true,
				PageInsideIn:            true,
				PlansNestedExists:       true,
				TupleInQuery:            true,
				WriteReadsOwnTable:      true,
				WritesReturnRows:        true,
			},
			Inserts{RowsPerInsert: usualRowsPerInsert, ReturnsInOrder: true, DefaultKeyword: true, ConditionalUpsert: true},
			Transactions{
				ReadOnlyFlag: true, ErrorFailsTx: true,
				Savepoint: standardSavepoint, RollBackTo: standardRollBackTo, Release: standardRelease,
			},
			Introspection{
				// The start time sets a restored copy apart from its original, which has the same system identifier.
				IdentityQuery: "SELECT current_database()::text, concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), " +
					"(SELECT oid FROM pg_database WHERE datname = current_database()), current_user, current_schemas(false))",
				WritersQuery: "SELECT virtualtransaction, coalesce((SELECT relname::text FROM pg_class WHERE oid = relation AND granted), '') " +
					"FROM pg_locks WHERE locktype = 'relation' AND pid IS NOT NULL " +
					"AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) " +
					"AND (mode IN ('RowExclusiveLock', 'AccessExclusiveLock') OR NOT granted)",
				ColumnsQuery: postgresColumns,
				PlanPrefix:   "EXPLAIN ",
				TypeQuery:    "SELECT pg_typeof((%s))::text",
				ScaleQuery:   postgresScale,
				LastKeyQuery: postgresLastKey,
				SkipKeyQuery: postgresSkipKey,
				ListableQuery: postgresColumns + " AND (SELECT typcategory IN ('B', 'D', 'E', 'I', 'N', 'S', 'T', 'U') AND typtype IN ('b', 'e') " +
					"AND typarray <> 0 AND typdelim = ',' FROM pg_type WHERE oid = atttypid) " +
					"AND (SELECT relkind IN ('r', 'p') AND NOT relhasrules FROM pg_class WHERE oid = attrelid) " +
					// Otherwise NULL would be stored as text, and the times that such an insert returns could not be read.
					"AND current_setting('array_nulls')::bool AND current_setting('DateStyle') LIKE 'ISO%'",
				NullByDefaultQuery: postgresColumns + " AND NOT atthasdef AND attidentity = '' " +
					"AND (SELECT typdefault IS NULL FROM pg_type WHERE oid = atttypid) " +
					"AND (SELECT relkind IN ('r', 'p') FROM pg_class WHERE oid = attrelid)", // a view has its table's defaults
			},
		},
		grammar: grammar{quote: '"', marker: "$", exactNumber: "§::numeric", parametersKeepTypes: true, boundLimitPlansAgain: true},
		syntax:  postgres{},
	}
}

type postgres struct{ standard }

// stored gives a text column a boolean as bun spells it. A duration is cast, because an interval would take its
// nanoseconds for seconds.
func (postgres) stored(p *printer, column *model.Column, v any) {
	if flag, ok := v.(bool); ok {
		v = strconv.FormatBool(flag)
	}
	p.param(asBunInText(p, column, v))
	if _, isNumber := v.(int64); isNumber && column.HoldsDuration() {
		p.text("::bigint")
	}
}

// asBunInText gives a text column a time before the year 1 as bun spells it, and not as PostgreSQL's own types need it.
func asBunInText(p *printer, column *model.Column, v any) any {
	if t, ok := v.(time.Time); ok && t.UTC().Year() < 1 && p.hasType(column, textType) {
		return standard{}.argument(t)
	}
	return v
}

func (s postgres) argument(v any) any {
	if t, ok := v.(time.Time); ok {
		return value.PostgresTime(t)
	}
	return s.standard.argument(v)
}

func (postgres) literal(p *printer, v any) {
	p.param(v)
	switch x := v.(type) {
	case int64:
		if x >= math.MinInt32 && x <= math.MaxInt32 { // many functions take no bigint
			p.text("::integer")
		} else {
			p.text("::bigint")
		}
	case uint64, float64:
		p.text("::numeric")
	case bool:
		p.text("::boolean")
	}
}

// typed casts numbers: a bare parameter takes the column's type, and a value that does not fit it would be an error or be cut.
func (postgres) typed(p *printer, v any, kind value.Kind) {
	p.param(v)
	switch v.(type) {
	case int64:
		p.text("::bigint")
	case uint64:
		p.text("::numeric")
	case float64:
		if kind != value.Float {
			p.text("::numeric")
		}
	}
}

// cursorValue binds text, which takes the key's exact type whatever the model says.
func (postgres) cursorValue(p *printer, v any, _ value.Kind) {
	switch v.(type) {
	case int64, float64, bool:
		v = value.ToText(v)
	}
	p.param(v)
}

// comparable casts JSON, because the json type has no equality or order.
func (postgres) comparable(p *printer, e *ir.Expr) {
	p.expr(e)
	if e.Kind == value.JSON {
		p.text("::jsonb")
	}
}

func (postgres) fromNumber(p *printer, column *model.Column) string {
	if p.hasType(column, jsonType) {
		return "to_jsonb(§)"
	}
	return "§"
}

// forEquality is comparable, with a catalog's array counted from 1. A row does not show other bounds.
func (s postgres) forEquality(p *printer, e *ir.Expr) {
	isCatalogArray := e.Kind == value.Array && e.Column != nil && e.Column.Field == nil
	switch {
	case isCatalogArray && e.Column.Element == value.JSON:
		p.template("(§::jsonb[])[:]", e)
	case isCatalogArray && e.Column.Conversion == "":
		p.template("(§)[:]", e)
	default:
		s.comparable(p, e)
	}
}

func (s postgres) function(op tree.Op, argument *ir.Expr) string {
	switch op {
	case tree.Lower, tree.Upper, tree.Trim, tree.Length:
		return standardFunctionOf(op, "§::text") // enums and UUIDs have no text functions
	case tree.Min, tree.Max:
		return s.extreme(op, argument)
	default:
		return s.standard.function(op, argument)
	}
}

// extreme is MIN or MAX for any type that has an order. Those functions exist for only some.
func (s postgres) extreme(op tree.Op, argument *ir.Expr) string {
	switch {
	case argument.HasUnknownType() && op == tree.Min:
		return "percentile_disc(0) WITHIN GROUP (ORDER BY §)"
	case argument.HasUnknownType():
		return "percentile_disc(1) WITHIN GROUP (ORDER BY §)"
	case argument.Kind == value.Bool:
		return standardFunctionOf(op, "§::integer") + "::boolean"
	case argument.Kind == value.UUID:
		return standardFunctionOf(op, "§::text")
	}
	return s.standard.function(op, argument)
}

// integer casts what may hold a sum. That is of type numeric, which has no bits and divides into fractions.
func (postgres) integer(e *ir.Expr) string {
	mayBeSum := func(inner *ir.Expr) bool { return inner.Op == tree.Sum || inner.Op == ir.Output && inner.Column == nil }
	if e.Kind == value.Int && e.Contains(mayBeSum) {
		return "(§)::bigint"
	}
	return "§"
}

// rightOperand casts a parameter that stands beside an integer. It would otherwise be one too, and lose its fraction.
func (postgres) rightOperand(p *printer, e *ir.Expr) {
	p.expr(e.Right)
	if e.Right.Op != ir.Typed || e.Kind.IsInteger() {
		return
	}
	// A divisor stands beside the 0 of NULLIF.
	besideInteger := e.Left.Kind.IsInteger() || e.Op == tree.Div
	switch {
	case !besideInteger:
	case e.Kind == value.Float:
		p.text("::float8")
	default:
		p.text("::numeric")
	}
}

func (s postgres) compareValue(p *printer, left *ir.Expr, op tree.Op, v any) {
	if op == tree.Eq || op == tree.Ne {
		s.forEquality(p, left)
	} else {
		s.comparable(p, left)
	}
	p.text(symbols[op])
	s.typed(p, asBunInText(p, left.Like, v), left.Kind)
	if _, isTime := v.(time.Time); isTime && left.Like != nil && left.Like.SQLType == "date" {
		p.text("::timestamp") // as a date it would lose its time of day
	}
}

// longestLikeSearch is the longest segment that LIKE may search for. The server cannot cancel that search, which compares
// up to the whole segment at each position. A regular expression reads the text once.
const longestLikeSearch = 100

// match does not use ILIKE, which in the C locale knows only ASCII.
func (postgres) match(p *printer, left *ir.Expr, pattern ir.Pattern) {
	if !pattern.Fold && longestSearch(segmentsOf(pattern)) <= longestLikeSearch {
		p.template("§::text LIKE ", left)
		p.param(escapedLike.spell(pattern))
		p.text(" ESCAPE '!'")
		return
	}
	expression := "^" + strings.Join(regexpSegments(pattern), ".*") + "$"
	expression = strings.TrimPrefix(expression, "^.*")
	if n := len(pattern.Runes); n > 1 && pattern.Runes[n-1] == ir.AnyRun {
		expression = strings.TrimSuffix(expression, ".*$")
	}
	p.template("§::text ~ ", left)
	p.param(expression)
}

func (postgres) page(p *printer, page ir.Page, _ bool) { p.limitOffset(page, "", "") }

func (postgres) lockClause(p *printer, lock tree.Lock, table *ir.Source) { p.lockOf(lock, table) }

// postgresSkipKey never moves a sequence back, and leaves one alone that the user may not set. A sequence that has given
// no value since it was set has no last one, so only drawing from it tells where it stands.
const postgresSkipKey = `SELECT count(CASE
	WHEN NOT (has_sequence_privilege(seqrelid, 'UPDATE') AND has_sequence_privilege(seqrelid, 'SELECT, USAGE')) THEN NULL
	WHEN $3::bigint >= COALESCE(pg_sequence_last_value(seqrelid), nextval(seqrelid)) THEN setval(seqrelid, $3::bigint) END)
FROM pg_sequence
WHERE seqrelid = pg_get_serial_sequence($1, $2)::regclass AND seqincrement > 0 AND $3::bigint BETWEEN seqmin AND seqmax`

// postgresScale also looks into a domain, which has the scale in its type.
const postgresScale = "SELECT COALESCE('(' || NULLIF(MAX(GREATEST(atttypmod, typtypmod)), -1) || ')', '') " +
	"FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid WHERE attrelid = to_regclass($1::text) AND attname = $2::text"
