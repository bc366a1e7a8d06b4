package dialect

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// For a decimal field with no tag, bun makes a VARCHAR, or on PostgreSQL a JSONB. Such a column is cast to a number where
// its order or its arithmetic counts. The cast may lose digits, so equality goes by the text.

// IsDecimalInText reports whether a column is such a one. It errs towards true, which only keeps an index from being used.
func IsDecimalInText(column *model.Column, facts Facts) (bool, error) {
	if column == nil || column.Field == nil || column.Kind != value.Decimal {
		return false, nil
	}
	sqlType, err := facts.TypeOf(column)
	return !numberType.MatchString(sqlType), err
}

func (p *printer) isDecimalInText(e *ir.Expr) bool {
	inText, err := IsDecimalInText(e.Column, p.facts)
	p.fail(err)
	return inText
}

// inDecimalText finds each value with any number of zeros after it, as other programs write them.
func (p *printer) inDecimalText(left *ir.Expr, values []any) {
	const mostPlaces = 18
	var spellings []any
	for _, v := range values {
		text := value.ToText(v)
		spellings = append(spellings, text)
		if len(values) > longestInlineList || strings.ContainsAny(text, "eE") {
			continue
		}
		whole, fraction, _ := strings.Cut(text, ".")
		for fraction = strings.TrimRight(fraction, "0"); len(fraction) <= mostPlaces; fraction += "0" {
			spellings = append(spellings, strings.TrimSuffix(whole+"."+fraction, "."))
		}
	}
	asText := *left
	asText.Kind = value.Text
	p.syntax.in(p, &asText, spellings)
}
