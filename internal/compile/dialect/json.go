package dialect

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file lets equality find JSON that is kept as text, whatever its spacing.

func (p *printer) isJSONText(e *ir.Expr) bool { return e.Kind == value.JSON && p.compactJSON != "" }

// htmlUnescapes undoes what encoding/json does to a document that is shown or stored.
var htmlUnescapes = strings.NewReplacer(`\\`, `\\`, `\u003c`, "<", `\u003e`, ">", `\u0026`, "&", `\u2028`, "\u2028", `\u2029`, "\u2029")

func (p *printer) inJSON(left *ir.Expr, values []any) {
	spellings := slices.Clone(values)
	for i, v := range values {
		text, _ := v.(string)
		var compact bytes.Buffer
		if json.Compact(&compact, []byte(text)) != nil {
			continue
		}
		spellings[i] = compact.String()
		if plain := htmlUnescapes.Replace(compact.String()); plain != spellings[i] {
			spellings = append(spellings, plain)
		}
	}
	p.text("(")
	p.syntax.in(p, left, values)
	p.template(" OR "+p.compactJSON, left)
	p.syntax.rawIn(p, spellings, false)
	p.text(")")
}
