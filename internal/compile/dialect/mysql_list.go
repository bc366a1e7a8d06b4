package dialect

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// mostListArgs leaves room in a statement for the values that follow a list.
const mostListArgs = 50_000

func (s mysql) in(p *printer, left *ir.Expr, values []any) {
	isUnusual := func(v any) bool { return isUnusualTime(v, left.Kind) }
	if left.Kind != value.Time || !slices.ContainsFunc(values, isUnusual) {
		s.inList(p, left, withFloat32s(p, left, values))
		return
	}
	p.text("(", sqlFalse)
	for _, v := range values {
		if isUnusual(v) {
			p.text(" OR ")
			s.compareValue(p, left, tree.Eq, v)
		}
	}
	if usual := slices.DeleteFunc(slices.Clone(values), isUnusual); len(usual) > 0 {
		p.text(" OR ")
		s.inList(p, left, usual)
	}
	p.text(")")
}

func (s mysql) inList(p *printer, left *ir.Expr, values []any) {
	s.comparable(p, left)
	p.text(" IN (")
	s.list(p, left, values)
	p.text(")")
}

func (s mysql) list(p *printer, left *ir.Expr, values []any) {
	if len(p.args)+paddedLength(len(values)) <= mostListArgs {
		p.paddedList(len(values), func(i int) { s.typed(p, values[i], left.Kind) })
		return
	}
	item, sqlType := s.jsonItem(p, left, values)
	// DISTINCT makes the server build an indexed table of the items.
	p.text("SELECT item FROM (SELECT DISTINCT ", item, " AS item FROM JSON_TABLE(")
	p.jsonList(values, 1)
	p.text(", '$[*]' COLUMNS (v ", sqlType, " PATH '$')) AS items) AS list")
}

// jsonItem returns the expression that reads the column v of a JSON list, and that column's type.
func (mysql) jsonItem(p *printer, left *ir.Expr, values []any) (item, sqlType string) {
	text := "VARCHAR(" + strconv.Itoa(longestJSONText(values)) + ")"
	switch {
	case allAre[int64](values):
		return "v", "BIGINT"
	case allAre[bool](values):
		return "v = 'true'", "VARCHAR(5)"
	case allAre[time.Time](values):
		return "v", "DATETIME(6)"
	case allAre[[]byte](values):
		return "UNHEX(v)", text
	case allAre[float64](values):
		return "v", "DOUBLE"
	case left.Kind.IsNumber():
		return "v", "DECIMAL(65, 30)"
	case left.Column != nil:
		// Items of another collation than the column's would be an error, or be searched one by one.
		collation, err := p.facts.Collation(left.Column)
		p.fail(err)
		if strings.HasPrefix(collation, "utf8mb4_") && !strings.ContainsAny(collation, " '`") {
			return "v", text + " CHARACTER SET utf8mb4 COLLATE " + collation
		}
	}
	return "JSON_UNQUOTE(JSON_QUOTE(v))", text + " CHARACTER SET utf8mb4" // the result yields to any collation
}

func longestJSONText(values []any) int {
	longest := 1
	for _, v := range values {
		switch x := v.(type) {
		case string:
			longest = max(longest, len(x))
		case []byte:
			longest = max(longest, 2*len(x))
		}
	}
	return longest
}

func (s mysql) inTuples(p *printer, left []*ir.Expr, values []any) {
	p.tuple(left)
	p.text(" IN (")
	p.paddedList(len(values)/len(left), func(row int) {
		p.text("(")
		for i, e := range left {
			p.separate(i, ", ")
			s.typed(p, values[row*len(left)+i], e.Kind)
		}
		p.text(")")
	})
	p.text(")")
}

func (s mysql) rawIn(p *printer, values []any, negated bool) {
	p.text(inKeyword(negated))
	if len(values) == 0 {
		p.text("SELECT NULL FROM DUAL WHERE FALSE")
	} else {
		s.list(p, new(ir.Expr), values) // nothing is known of the left side
	}
	p.text(")")
}
