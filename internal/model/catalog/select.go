package catalog

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// Select returns the tables that match a pattern of include, or all if there is none, less those that match one of exclude.
// A pattern is a name as Table takes it, or has * for any text. One that matches nothing is an error:
// a misspelt exclusion must not leave a table open.
func (c *Catalog) Select(include, exclude []string) ([]*model.Model, error) {
	included, err := c.matchAll(include)
	if err != nil {
		return nil, err
	}
	excluded, err := c.matchAll(exclude)
	if err != nil {
		return nil, err
	}
	var selected []*model.Model
	for _, m := range c.Models {
		wanted := len(include) == 0 || included[m]
		if wanted && !excluded[m] {
			selected = append(selected, m)
		}
	}
	return selected, nil
}

func (c *Catalog) matchAll(patterns []string) (map[*model.Model]bool, error) {
	matched := map[*model.Model]bool{}
	for _, pattern := range patterns {
		tables, err := c.match(pattern)
		if err != nil {
			return nil, err
		}
		for _, m := range tables {
			matched[m] = true
		}
	}
	return matched, nil
}

func (c *Catalog) match(pattern string) ([]*model.Model, error) {
	if !strings.Contains(pattern, "*") {
		m, err := c.Table(pattern)
		if err != nil {
			return nil, err
		}
		return []*model.Model{m}, nil
	}
	matches := matcher(pattern)
	tables := slices.DeleteFunc(slices.Clone(c.Models), func(m *model.Model) bool { return !matches(m.Name) && !matches(c.fullName(m)) })
	if len(tables) == 0 {
		return nil, fault.New(fault.ErrUnknownName, "no table matches %q", pattern)
	}
	return tables, nil
}

// Columns returns the columns that a pattern matches. It is "table.column", or a column of any table,
// and either part may have * for any text. A pattern that matches nothing is an error.
func (c *Catalog) Columns(pattern string) ([]*model.Column, error) {
	found, known := columnsMatching(c.Models, pattern)
	for i, r := range pattern { // any dot may be the one between the table and the column
		if r != '.' {
			continue
		}
		tables, _ := c.match(pattern[:i]) // another dot may do better
		columns, _ := columnsMatching(tables, pattern[i+1:])
		found = append(found, columns...)
	}
	if len(found) == 0 {
		return nil, fault.New(fault.ErrUnknownName, "no column matches %q%s", pattern, names.Hint(pattern, known))
	}
	return found, nil
}

// columnsMatching also returns the names of all the columns, for a hint. They include the table if the pattern has a dot.
func columnsMatching(tables []*model.Model, pattern string) (found []*model.Column, known []string) {
	matches, qualified := matcher(pattern), strings.Contains(pattern, ".")
	for _, m := range tables {
		for _, column := range m.Columns {
			if matches(column.Name) || matches(strings.Join(names.Words(column.Name), "")) {
				found = append(found, column)
			}
			if qualified {
				known = append(known, column.String())
			} else {
				known = append(known, column.Name)
			}
		}
	}
	return found, known
}

// matcher ignores case. Underscores and spaces count only in a pattern with a wildcard, so that log_* does not match login.
func matcher(pattern string) func(name string) bool {
	if !strings.Contains(pattern, "*") {
		folded := names.Fold(pattern)
		return func(name string) bool { return names.Fold(name) == folded }
	}
	expression := strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?")), `\*`, ".*")
	return regexp.MustCompile(fmt.Sprintf(`(?is)^%s$`, expression)).MatchString
}
