package client

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/names"
)

// place is where in a query arguments are being added.
type place struct {
	query    url.Values
	relation string // the path of an included relation, or ""
	prefix   string // from Or and Not
}

func (at place) fullName(name string) string {
	if at.relation == "" {
		return at.prefix + name
	}
	return "include." + at.relation + "." + at.prefix + name
}

func (at place) set(name, text string) { at.query.Add(at.fullName(name), text) }

// add takes the clauses last, since Or and Counts go by what the other arguments have used.
func (at place) add(arguments []any) error {
	var clauses []Clause
	for _, source := range arguments {
		if clause, ok := source.(Clause); ok {
			clauses = append(clauses, clause)
		} else if err := at.addPlain(source); err != nil {
			return err
		}
	}
	for _, clause := range clauses {
		if clause == nil {
			continue
		}
		if err := clause(at); err != nil {
			return err
		}
	}
	return nil
}

// addFilters refuses an empty list, which would widen a query or a delete without a word.
func (at place) addFilters(clause string, filters []any) error {
	before := at.size()
	if err := at.add(filters); err != nil {
		return err
	}
	if at.size() == before {
		return fmt.Errorf("%s has no filter; a struct's zero fields are not sent", clause)
	}
	return nil
}

func (at place) size() (values int) {
	for _, texts := range at.query {
		values += len(texts)
	}
	return values
}

// freeGroup returns the first of the prefixes or, or2, or3 and so on that no argument has here.
func (at place) freeGroup() string {
	group := "or."
	for n := 2; at.hasPrefix(group); n++ {
		group = "or" + strconv.Itoa(n) + "."
	}
	return group
}

func (at place) hasPrefix(prefix string) bool {
	prefix = names.Fold(at.fullName(prefix))
	for name := range at.query {
		if strings.HasPrefix(names.Fold(name), prefix) {
			return true
		}
	}
	return false
}

func (at place) hasFields() bool {
	for name, texts := range at.query {
		if names.Fold(name) == "fields" && strings.Join(texts, "") != "" {
			return true
		}
	}
	return false
}

func (at place) checkTop(clause string) error {
	if at.relation != "" || at.prefix != "" {
		return fmt.Errorf("%s cannot stand inside an Include, an Or or a Not", clause)
	}
	return nil
}
