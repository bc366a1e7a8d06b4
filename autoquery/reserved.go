package autoquery

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/names"
)

func (p *plan) addReserved(pair parse.Pair, bad *problems) {
	limits := &p.endpoint.limits
	var err error
	var items []string
	switch pair.Name {
	case "skip":
		p.skip, err = parseCount(pair.Value, false)
	case "take":
		p.take, err = parseCount(pair.Value, true)
	case "cursor":
		err = p.setCursor(pair.Value)
	case "format":
		if f, ok := formatNamed(pair.Value); !ok {
			err = fmt.Errorf("%.40q is not json, jsonl or csv", pair.Value)
		} else if !p.formatInPath {
			p.format = f
		}
	case "jsconfig":
		p.dropZeros, err = dropsZeros(pair.Value)
	case "include":
		if items, err = parse.Include(pair.Value, limits.Includes-len(p.includes)); err != nil {
			err = limits.tooManyIncludes()
		}
		p.includes = append(p.includes, items...)
	case "fields":
		text, distinct := parse.CutDistinct(pair.Value)
		items, err = parse.Names(text, limits.ListItems-len(p.fields))
		p.fields, p.distinct = append(p.fields, items...), p.distinct || distinct
	case "orderBy", "orderByDesc":
		items, err = parse.Names(pair.Value, limits.ListItems)
		for i := 0; i < len(items) && len(*bad) < mostProblems; i++ {
			bad.add(pair.Name, p.addSortKey(items[i], pair.Name == "orderByDesc"))
		}
	default:
		err = p.addRaw(pair)
	}
	if errors.Is(err, parse.ErrListTooLong) {
		err = limits.listTooLong()
	}
	bad.add(pair.Name, err)
}

// mostProblems bounds the suggestions that one long list of bad names can cost.
const mostProblems = 200

func parseCount(text string, cut bool) (int, error) {
	n, err := strconv.Atoi(text)
	switch {
	case err != nil && !errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%.40q is not an integer", text)
	case n < 0:
		return 0, errors.New("it cannot be negative")
	case n > largestLimit && err != nil && !cut:
		return 0, fmt.Errorf("%.40s is out of range", text)
	}
	return n, nil
}

// setCursor also takes a whole next link, so that a client which keeps its own arguments need not take that apart.
func (p *plan) setCursor(text string) error {
	if p.cursor = text; !strings.HasPrefix(text, "/") {
		return nil
	}
	_, query, _ := strings.Cut(text, "?")
	values, _ := url.ParseQuery(query) // what is damaged is then missing
	if p.cursor = values.Get("cursor"); p.cursor != "" {
		return nil
	}
	skip, err := parseCount(values.Get("skip"), false)
	if p.cursor, p.skip = "", skip; err != nil {
		p.cursor = text // it fails as a cursor, unless a later one replaces it
	}
	return nil
}

// dropsZeros reads jsconfig. ServiceStack's other settings are passed over.
func dropsZeros(text string) (drop bool, err error) {
	for item := range strings.SplitSeq(text, ",") {
		name, state, hasState := strings.Cut(item, ":")
		if folded := names.Fold(name); folded == "edv" || folded == "excludedefaultvalues" {
			if drop = true; hasState {
				drop, err = parse.Bool(state)
			}
		}
	}
	return drop, err
}

func (p *plan) addSortKey(name string, desc bool) error {
	if rest, minus := strings.CutPrefix(name, "-"); minus {
		name, desc = rest, !desc
	}
	allowed := p.root.view.sortKeys
	t, found := p.root.Find(strings.TrimPrefix(name, "+"))
	if !found && !strings.EqualFold(name, randomOrder) {
		return p.root.unknown(name)
	}
	if name = randomOrder; found {
		name = t.name()
	}
	switch {
	case allowed != nil && !allowed[name]:
		return badRequest(codeNotAllowed, "%s is not one of the sort keys that are allowed", name)
	case !found:
		if !p.random {
			p.order, p.random = append(p.order, sortKey{expr: fluent.ColOf[any](fluent.Random())}), true
		}
	case t.lastToMany() > 0:
		return badRequest(codeNotAllowed, "%s has many values for each row, so it cannot be a sort key", name)
	case len(p.order) >= p.endpoint.limits.Arguments:
		return p.endpoint.limits.tooManyArguments()
	case !slices.ContainsFunc(p.order, func(key sortKey) bool { return key.target.field == t.field && slices.Equal(key.target.path, t.path) }):
		p.order = append(p.order, sortKey{t, t.expr(p.endpoint.model), desc})
	}
	return nil
}
