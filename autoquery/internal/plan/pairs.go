package plan

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// readArguments returns the arguments of a read: those of the query string, and then those of the body.
func (r *Request) readArguments(limits *Limits) ([]parse.Pair, error) {
	if r.Body.Batch {
		return nil, badRequest(CodeBody, "the arguments of a query are one JSON object, not an array")
	}
	if len(r.Body.Items) == 0 {
		return r.Query, nil
	}
	pairs := slices.Concat(r.Query, pairsOf(r.Body.Items[0], limits))
	if len(pairs) > limits.Arguments {
		return nil, limits.TooManyArguments()
	}
	return pairs, nil
}

var errObject = errors.New("an argument cannot be a JSON object")

func pairsOf(fields []body.Field, limits *Limits) []parse.Pair {
	pairs := make([]parse.Pair, len(fields))
	for i, f := range fields {
		pairs[i] = pairOf(f, limits)
	}
	return pairs
}

// pairOf spells a body's field as a query string would. Null is an empty value, and an array is a list.
func pairOf(f body.Field, limits *Limits) parse.Pair {
	pair := parse.Pair{Name: f.Name, Value: f.Text, Err: f.Err}
	switch {
	case f.IsNull():
		pair.Value = ""
	case f.IsArray():
		pair.Value, pair.Err = listOf(f, limits)
		pair.List = true
	case f.IsObject():
		pair.Err = errObject
	}
	return pair
}

func listOf(f body.Field, limits *Limits) (string, error) {
	members, err := f.Members(limits.ListItems)
	if err != nil {
		return "", limits.ListTooLong()
	}
	items := make([]string, len(members))
	for i, member := range members {
		if member.IsNull() || member.IsArray() || member.IsObject() {
			return "", errors.New("the items of a list are strings, numbers or booleans")
		}
		items[i] = member.Text
		err = cmp.Or(err, member.Err)
	}
	switch strings.ToLower(f.Name) {
	case "include", "fields", "groupby", view.AggregateArgument: // their items have a syntax of their own, which quoting would break
		return strings.Join(items, ","), err
	default:
		return parse.JoinList(items), err
	}
}
