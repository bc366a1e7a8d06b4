package dialect

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
)

// Printed is SQL with placeholders, and its arguments.
type Printed struct {
	SQL  string
	Args []any
	// OneShot marks SQL that is too large or too particular to keep prepared.
	OneShot bool
	// Checked is what to send in its place, if anything.
	Checked *Checked
}

// Facts tells what only the database knows of a column.
type Facts interface {
	// Collation is needed for a very long list on some databases.
	Collation(c *model.Column) (string, error)
	// TypeOf returns the type in lower case, or "" if it cannot be found out.
	TypeOf(c *model.Column) (string, error)
}

// Print returns the SQL of a statement. It leaves the statement as it is.
func (d *Dialect) Print(statement ir.Statement, facts Facts) (Printed, error) {
	p := printers.Get().(*printer)
	defer p.release()
	p.Dialect = d
	p.facts = facts
	switch s := statement.(type) {
	case *ir.Select:
		p.outermost = s
		p.query(s)
	case *ir.Insert:
		p.check.stores = true
		p.insert(s)
	case *ir.Update:
		p.check.stores = true
		p.hidesConstants = d.FoldingFailsWrites
		p.update(s)
	case *ir.Delete:
		p.hidesConstants = d.FoldingFailsWrites
		p.delete(s)
	case *ir.Expr:
		p.expr(s)
	}
	if len(p.args) > d.MostArgs {
		p.invalid("the statement has %d values, and this database takes %d", len(p.args), d.MostArgs)
	}
	if p.err != nil {
		return Printed{}, p.err
	}
	printed := Printed{SQL: p.whole(), Checked: p.checked()}
	printed.OneShot = p.oneShot
	if len(p.args) > 0 {
		printed.Args = slices.Clone(p.args)
	}
	return printed, nil
}

// printer writes one statement from left to right. It keeps its first error and carries on, so its methods return none.
type printer struct {
	*Dialect
	facts Facts

	sql     []byte
	args    []any
	oneShot bool
	matches int
	err     error
	// hidesConstants is true inside a write; see FoldingFailsWrites.
	hidesConstants bool

	outermost *ir.Select
	// afterSelect is where the outermost query's list starts, or 0.
	afterSelect int
	// afterPrelude is where the statement itself starts, if others must be sent before it. Postlude is those that follow it.
	postlude     string
	afterPrelude int
	check        typeCheck
	// recurses is set by a recursive common table expression. Declarations holds those that must start the statement.
	recurses     bool
	declarations []string

	// forbidsPushdown is true if the statement calls INTERVAL, which MariaDB gets wrong once it has copied it into a union or a view.
	forbidsPushdown bool
	// shared is the SQL that was printed for each shared expression, where parameters have numbers.
	shared map[*ir.Expr]string
	// groupExprs is the expressions to print inside an aggregate; see groupExprsNeedAggregate.
	groupExprs []*ir.Expr
	// isListing is true inside the SELECT list of the query that is being printed.
	isListing bool
	// group is the GROUP BY of the query that is being printed.
	group []*ir.Expr
	// named is the expressions to print by their names in the SELECT list; see boundExprsDiffer.
	named map[*ir.Expr]string
}

var printers = sync.Pool{New: func() any { return new(printer) }}

// largestKept stops one huge statement from pinning its buffers in the pool.
const largestKept = 1 << 16

func (p *printer) release() {
	if cap(p.sql) > largestKept {
		return
	}
	clear(p.args)
	p.check.reset()
	*p = printer{sql: p.sql[:0], args: p.args[:0], check: p.check}
	printers.Put(p)
}

func (p *printer) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *printer) invalid(format string, args ...any) { p.fail(fault.Invalid(format, args...)) }

func (p *printer) text(parts ...string) {
	for _, part := range parts {
		p.sql = append(p.sql, part...)
	}
}

// separate prints the separator before every item but the first.
func (p *printer) separate(i int, separator string) {
	if i > 0 {
		p.text(separator)
	}
}

func (p *printer) number(n int) { p.sql = strconv.AppendInt(p.sql, int64(n), 10) }

// alias prints the alias of a source, which the compiler has made of letters, digits and underscores.
func (p *printer) alias(source *ir.Source) {
	p.sql = append(p.sql, p.quote)
	p.sql = append(p.sql, source.Alias...)
	p.sql = append(p.sql, p.quote)
}

// param binds an encoded value.
func (p *printer) param(v any) {
	p.args = append(p.args, p.syntax.argument(v))
	if p.marker == "" {
		p.text("?")
		return
	}
	p.text(p.marker)
	p.number(len(p.args))
}

// cast binds an encoded value as an SQL type.
func (p *printer) cast(v any, sqlType string) {
	p.text("CAST(")
	p.param(v)
	p.text(" AS ", sqlType, ")")
}

// template prints SQL in which each § stands for the expression.
func (p *printer) template(sql string, e *ir.Expr) {
	if sql == "" {
		p.invalid("a function has no SQL on this database, which is a fault in Sesame")
	}
	for {
		before, after, found := strings.Cut(sql, "§")
		p.text(before)
		if !found {
			return
		}
		p.expr(e)
		sql = after
	}
}

func (p *printer) list(exprs []*ir.Expr, separator string) {
	for i, e := range exprs {
		p.separate(i, separator)
		p.expr(e)
	}
}

// clause prints a keyword and its expressions, or nothing if there are none.
func (p *printer) clause(keyword string, exprs []*ir.Expr, separator string) {
	if len(exprs) > 0 {
		p.text(keyword)
		p.list(exprs, separator)
	}
}

func (p *printer) where(conditions []*ir.Expr) { p.clause(" WHERE ", conditions, " AND ") }
