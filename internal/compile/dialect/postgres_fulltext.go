package dialect

import "github.com/sesame-orm/sesame/internal/compile/ir"

// vector prints the index's own expression, since the planner uses the index for no other.
func (postgres) vector(p *printer, columns []*ir.Expr, search ir.FullText) piece {
	return func() {
		for i, sql := range search.Index.Vector {
			if i > 0 {
				p.qualifier(columns[0].Source)
			}
			p.text(sql)
		}
	}
}

// words prints a tsquery by the function that knows no operators.
func (postgres) words(p *printer, search ir.FullText) {
	p.text("plainto_tsquery(")
	if language := search.Index.Language; language != "" {
		p.text(language, ", ")
	}
	p.param(search.Text)
	p.text(")")
}

func (s postgres) fullTextMatch(p *printer, columns []*ir.Expr, search ir.FullText) {
	vector := s.vector(p, columns, search)
	p.fill("(§ @@ ", vector)
	s.words(p, search)
	p.fill(" AND § IS NOT NULL)", vector)
}

// relevance divides by the logarithm of the text's length, so that a long text does not win by its length alone.
func (s postgres) relevance(p *printer, columns []*ir.Expr, search ir.FullText) {
	vector := s.vector(p, columns, search)
	p.fill("CASE WHEN § @@ ", vector)
	s.words(p, search)
	p.fill(" THEN ts_rank(§, ", vector)
	s.words(p, search)
	p.text(", 1)::float8 ELSE 0 END")
}
