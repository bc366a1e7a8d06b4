package dialect

import (
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// piece prints a part of a statement that is no ir.Expr, such as one step of a function. It may be called several times.
type piece func()

func (p *printer) pieceOf(e *ir.Expr) piece { return func() { p.expr(e) } }

// around returns the piece that prints sql, in which each § stands for inner.
func (p *printer) around(sql string, inner piece) piece {
	return func() { p.fill(sql, inner) }
}

// fill is template for a piece. Where parameters have numbers, the piece's values are bound once.
func (p *printer) fill(sql string, inner piece) {
	printed := ""
	for {
		before, after, found := strings.Cut(sql, "§")
		p.text(before)
		switch {
		case !found:
			return
		case printed != "":
			p.text(printed)
		case p.marker == "":
			inner()
		default:
			start := len(p.sql)
			inner()
			printed = string(p.sql[start:])
		}
		sql = after
	}
}

func digits(n int64) string { return strconv.FormatInt(n, 10) }
