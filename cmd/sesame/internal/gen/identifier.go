package gen

import (
	"go/token"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/names"
)

// identifiers are the names in use in one scope.
type identifiers map[string]bool

// claim returns name, with a number if it is taken.
func (taken identifiers) claim(name string) string {
	free := name
	for n := 2; taken[free]; n++ {
		free = name + strconv.Itoa(n)
	}
	taken[free] = true
	return free
}

func typeName(m *model.Model) string {
	words := names.Words(m.Table)
	if last := len(words) - 1; last >= 0 {
		words[last] = catalog.Singular(words[last])
	}
	return exported(append(names.Words(m.Schema), words...))
}

func fieldName(name string) string { return exported(names.Words(name)) }

var initialisms = strings.Fields("api css dns guid html http https id ip json sku sql ssh ttl uid uri url uuid xml")

// exported joins words into an exported identifier. One that cannot start with a capital starts with X.
func exported(words []string) string {
	var joined strings.Builder
	for _, word := range words {
		switch {
		case slices.Contains(initialisms, word):
			word = strings.ToUpper(word)
		case word == "ids":
			word = "IDs"
		}
		joined.WriteString(names.Capitalize(word))
	}
	name := strings.Map(func(r rune) rune {
		if unicode.IsMark(r) {
			return -1
		}
		return r
	}, joined.String())
	if !token.IsExported(name) {
		return "X" + name
	}
	return name
}
