package parse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/names"
)

// Convention gives a meaning to a prefix or a suffix of an argument's name.
type Convention struct {
	Affix    string
	Prefix   bool
	Operator Operator
	Template *Template // used in place of Operator when set
	Format   string

	folded string
}

// Conventions is an immutable set of conventions.
type Conventions struct {
	listed  []Convention // the usual spelling of each operator comes first
	matched []Convention // prefixes before suffixes, and long before short
}

// Defaults are ServiceStack's conventions, and a few more. An asterisk stands for the column.
var Defaults = func() Conventions {
	var all []Convention
	for _, row := range []struct {
		op       Operator
		patterns string
	}{
		{Gt, "*GreaterThan GreaterThan* *Above Above* *Beyond Beyond* *Over Over* *After After* Begin* *OlderThan *>"},
		{Gte, "*GreaterThanOrEqualTo GreaterThanOrEqualTo* *From From* *Higher Higher* *OnOrAfter OnOrAfter* " +
			"Since* Start* Min* Minimum* >*"},
		{Lt, "*LessThan LessThan* *Below Below* *Under Under* *Lower Lower* *Before Before* Behind* <* *YoungerThan"},
		{Lte, "*LessThanOrEqualTo LessThanOrEqualTo* *OnOrBefore OnOrBefore* End* Stop* To* Until* Max* Maximum* *<"},
		{Eq, "*EqualTo"}, {Ne, "*NotEqualTo *! <>*"}, {Like, "*Like Like*"},
		{StartsWith, "*StartsWith"}, {Contains, "*Contains"}, {EndsWith, "*EndsWith"},
		{In, "*In *Ids"}, {NotIn, "*NotIn"}, {Between, "*Between Between*"},
		{HasAll, "*HasAll"}, {HasAny, "*HasAny"}, {IsNull, "*IsNull"}, {IsNotNull, "*IsNotNull"},
	} {
		for pattern := range strings.FieldsSeq(row.patterns) {
			c, _ := ConventionOf(pattern)
			c.Operator = row.op
			all = append(all, c)
		}
	}
	return conventionsOf(all)
}()

// ConventionOf reads "Prefix*" or "*Suffix".
func ConventionOf(pattern string) (Convention, bool) {
	affix, prefix := strings.CutSuffix(pattern, "*")
	suffix := false
	if !prefix {
		affix, suffix = strings.CutPrefix(pattern, "*")
	}
	c := Convention{Affix: affix, Prefix: prefix, folded: names.Fold(affix)}
	return c, (prefix || suffix) && c.folded != "" && !strings.ContainsAny(affix, "*.=")
}

func conventionsOf(listed []Convention) Conventions {
	matched := slices.Clone(listed)
	slices.SortStableFunc(matched, func(a, b Convention) int {
		if a.Prefix == b.Prefix {
			return cmp.Compare(len(b.folded), len(a.folded))
		}
		if a.Prefix {
			return -1
		}
		return 1
	})
	return Conventions{listed, matched}
}

// With returns the set with c, which comes from ConventionOf, in place of any convention of the same pattern.
func (cs Conventions) With(c Convention) Conventions {
	rest, _ := cs.Without(c)
	return conventionsOf(append(rest.listed, c))
}

// Without returns the set less the convention with c's pattern, and whether there was one.
func (cs Conventions) Without(c Convention) (Conventions, bool) {
	rest := slices.DeleteFunc(slices.Clone(cs.listed), func(other Convention) bool {
		return other.Prefix == c.Prefix && other.folded == c.folded
	})
	return conventionsOf(rest), len(rest) < len(cs.listed)
}

// All returns the conventions, with the usual spelling of each operator first. Callers do not change the slice.
func (cs Conventions) All() []Convention { return cs.listed }

// Around returns the argument name that applies the convention to a column.
func (c Convention) Around(column string) string {
	if c.Prefix {
		return LowerFirst(c.Affix) + names.Capitalize(column)
	}
	return column + c.Affix
}

// cut removes the convention's affix from a folded name, and reports whether the name has it.
func (c Convention) cut(folded string) (rest string, has bool) {
	if c.Prefix {
		return strings.CutPrefix(folded, c.folded)
	}
	return strings.CutSuffix(folded, c.folded)
}

// Columns is where Resolve looks names up.
type Columns[C any] interface {
	// Find takes a name as it was sent, or folded.
	Find(name string) (C, bool)
	// Key returns the primary key, if that is one column.
	Key() (C, bool)
}

// Resolve finds what an argument's name means: a column, its plural, or one of these with one affix.
func Resolve[C any](cs Conventions, columns Columns[C], name string) (C, Convention, bool) {
	if column, ok := columns.Find(name); ok {
		return column, Convention{Operator: Eq}, true
	}
	folded := names.Fold(name)
	if column, ok := findPlural(columns, folded); ok {
		return column, Convention{Operator: In}, true
	}
	for _, c := range cs.matched {
		rest, has := c.cut(folded)
		if !has {
			continue
		}
		if column, ok := columns.Find(rest); ok {
			return column, c, true
		}
		if column, ok := findPlural(columns, rest); ok {
			c.Operator = ForList(c.Operator)
			return column, c, true
		}
	}
	var none C
	return none, Convention{}, false
}

func findPlural[C any](columns Columns[C], folded string) (column C, ok bool) {
	if singular, plural := strings.CutSuffix(folded, "s"); plural {
		column, ok = columns.Find(singular)
	}
	if !ok && folded == "ids" {
		return columns.Key()
	}
	return column, ok
}

// Suggest returns the valid argument name nearest to one that means nothing, or "".
func (cs Conventions) Suggest(name string, columns, others []string) string {
	folded := names.Fold(name)
	candidates := slices.Concat(columns, others)
	// Every column with every affix would be slow on a wide table, so each affix gets its likeliest column only.
	const mostLikely = 8
	likely := []string{names.Nearest(name, columns)}
	for _, column := range columns {
		f := names.Fold(column)
		isInName := strings.HasPrefix(folded, f) || strings.HasSuffix(folded, f)
		if isInName && len(likely) < mostLikely {
			likely = append(likely, column)
		}
	}
	for _, c := range cs.listed {
		if rest, has := c.cut(folded); has {
			likely = append(likely, names.Nearest(rest, columns))
		}
	}
	for _, column := range likely {
		if column == "" {
			continue
		}
		candidates = append(candidates, column+"s")
		for _, c := range cs.listed {
			candidates = append(candidates, c.Around(column))
		}
	}
	return names.Nearest(name, candidates)
}

// OfName returns the meaning of the affix that a name in PascalCase or camelCase has as whole words, or else equality.
// It is for a declared argument whose column is given, so that MinPrice can mean >= on UnitPrice.
func (cs Conventions) OfName(name string) Convention {
	words := names.Words(name)
	for _, c := range cs.matched {
		for n := 1; n < len(words); n++ {
			part := words[len(words)-n:]
			if c.Prefix {
				part = words[:n]
			}
			if strings.Join(part, "") == c.folded {
				return c
			}
		}
	}
	return Convention{Operator: Eq}
}
