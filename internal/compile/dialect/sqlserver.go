package dialect

import (
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

func newSQLServer() *Dialect {
	return &Dialect{
		Capabilities: Capabilities{
			Queries{
				Lexing:              sqltext.Lexing{BacktickNames: true, BracketNames: true, NestedComments: true, DollarAmounts: true},
				MostArgs:            2098, // 2,100 less the two that the driver's sp_executesql call takes
				RowLocks:            true,
				DerivedSeesOuter:    true,
				PageInsideIn:        true,
				SortsBySelectedOnly: true,
				WriteReadsOwnTable:  true,
			},
			Inserts{RowsPerInsert: usualRowsPerInsert, DefaultKeyword: true},
			Transactions{
				ResetIsolation: "SET TRANSACTION ISOLATION LEVEL READ COMMITTED", // the driver's reset of a session leaves the level
				Savepoint:      "SAVE TRANSACTION ", RollBackTo: "ROLLBACK TRANSACTION ",
			},
			Introspection{IdentityQuery: "SELECT DB_NAME(), CONCAT(@@SERVERNAME, ' ', USER_NAME(), ' ', SCHEMA_NAME())", DatabasePart: 3},
		},
		grammar: grammar{
			quote: '"', marker: "@p", timeLayout: zonelessTimeLayout, exactNumber: "CAST(§ AS DECIMAL(38, 18))",
			updatesAlias: true, deletesAlias: true, outputClause: true, identityInsert: true,
			withComesFirst: true, recursesByUnionAll: true,
		},
		syntax: sqlServer{},
	}
}

type sqlServer struct{ standard }

func (s sqlServer) argument(v any) any {
	if t, ok := v.(time.Time); ok {
		return t.UTC().Truncate(time.Microsecond)
	}
	return s.standard.argument(v)
}

func (sqlServer) typed(p *printer, v any, kind value.Kind) {
	if isBoundAsNumberText(v, kind) {
		sqlType, plain := sqlServerDecimals(p, []any{v})
		p.cast(plain[0], sqlType)
	} else {
		p.param(v)
	}
}

// stored writes NULL out, because a NULL parameter is text, which a binary column refuses.
func (sqlServer) stored(p *printer, _ *model.Column, v any) {
	if v == nil {
		p.text("NULL")
	} else {
		p.param(v)
	}
}

func (s sqlServer) function(op tree.Op, argument *ir.Expr) string {
	switch {
	case op == tree.Random:
		return "NEWID()"
	case op == tree.Trim:
		return "LTRIM(RTRIM(§))" // TRIM came with SQL Server 2017
	case op == tree.Length:
		return "(LEN((§ + N'.') COLLATE Latin1_General_100_CI_AS_SC) - 1)" // LEN drops trailing spaces and counts UTF-16 units
	case op == tree.Avg && argument.Kind.IsInteger():
		return "AVG(CAST(§ AS FLOAT))"
	case op == tree.Sum && argument.Kind.IsInteger():
		return "SUM(CAST(§ AS BIGINT))"
	case (op == tree.Min || op == tree.Max) && argument.Kind == value.Bool:
		return standardFunctionOf(op, "CAST(§ AS INT)")
	}
	return s.standard.function(op, argument)
}

func (sqlServer) match(p *printer, left *ir.Expr, pattern ir.Pattern) {
	p.template("CAST(§ AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE ", left)
	p.param(bracketLike.spell(pattern))
}

func (sqlServer) sortKey(p *printer, key ir.SortKey) {
	p.nullsFirstOrLast(key)
	p.expr(key.Expr)
	p.direction(key)
}

func (sqlServer) withLimitsRaised(p *printer, sql string) string {
	if !p.recurses {
		return sql
	}
	return sql + " OPTION (MAXRECURSION 0)"
}

func (sqlServer) page(p *printer, page ir.Page, ordered bool) {
	if !ordered {
		p.text(" ORDER BY 1")
	}
	if page.HasTake && page.Take == 0 { // FETCH takes no zero
		p.text(" OFFSET 9223372036854775807 ROWS")
		return
	}
	p.text(" OFFSET ")
	p.param(int64(page.Skip))
	p.text(" ROWS")
	if page.HasTake {
		p.text(" FETCH NEXT ")
		p.param(int64(page.Take))
		p.text(" ROWS ONLY")
	}
}

func (sqlServer) lockHint(p *printer, lock tree.Lock) {
	p.text(" WITH (")
	if lock&tree.Shared == 0 {
		p.text("UPDLOCK, ")
	}
	switch {
	case lock&tree.SkipLocked != 0 && lock&tree.Shared != 0:
		p.text("ROWLOCK, REPEATABLEREAD, READPAST)")
	case lock&tree.SkipLocked != 0:
		p.text("ROWLOCK, READPAST)") // READPAST is refused beside HOLDLOCK
	case lock&tree.NoWait != 0:
		p.text("ROWLOCK, HOLDLOCK, NOWAIT)")
	default:
		p.text("ROWLOCK, HOLDLOCK)")
	}
}
