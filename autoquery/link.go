package autoquery

import (
	"fmt"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
)

// link returns the request's own URL, with one argument in place of its skip and cursor.
func (p *plan) link(name, position string) string {
	pairs := make([]parse.Pair, 0, len(p.pairs)+1)
	for _, pair := range p.pairs {
		if folded := names.Fold(pair.Name); folded == "skip" || folded == "cursor" || pair.Err != nil {
			continue
		}
		if pair.List && reservedNames[names.Fold(pair.Name)] == "" {
			pair.Name = p.listName(pair.Name)
		}
		pairs = append(pairs, pair)
	}
	return fmt.Sprintf("%s?%s", p.ownPath(), parse.Join(append(pairs, parse.Pair{Name: name, Value: position})))
}

// listName returns the name under which a query string says what a JSON array meant.
func (p *plan) listName(name string) string {
	if t, meaning, ok := p.root.resolve(name); ok && p.root.view.declaredAs(name) == nil && !takesList(meaning) {
		if spelt := p.root.argumentFor(t, parse.ForList(meaning.Operator)); spelt != "" {
			return spelt
		}
	}
	return name
}

// ownPath returns the path as the client sent it.
func (x *exchange) ownPath() string {
	path := "/" + strings.TrimLeft(x.HTTP.URL.EscapedPath(), "/")
	if removedPrefix(x.HTTP, x.HTTP.URL.EscapedPath()) == "" && strings.HasPrefix(path, x.base+"/") {
		return path
	}
	return x.base + path
}
