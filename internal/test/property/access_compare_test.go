package property

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// reply is what a call gave.
type reply struct {
	value any
	err   error
	whole string // all that the caller got, byte for byte
}

func replyOf(value any, err error) reply {
	if err != nil {
		return reply{err: err, whole: err.Error()}
	}
	return reply{value: value, whole: canonical(value)}
}

// check returns an error if the reply is not one that the verdict allows.
func (v verdict) check(got reply) error {
	for _, text := range v.unsaid {
		if strings.Contains(got.whole, text) {
			return fmt.Errorf("%s is given away by %s", text, got.whole)
		}
	}
	isReason := func(reason error) bool { return errors.Is(got.err, reason) }
	switch {
	case got.err == nil && len(v.refusals) == 0:
		return sameText("the result", canonical(v.value), canonical(got.value))
	case slices.ContainsFunc(v.refusals, isReason), slices.ContainsFunc(v.doubts, isReason):
		return nil
	case len(v.refusals) == 0:
		return fmt.Errorf("want %s\n got %s", canonical(v.value), got.whole)
	}
	return fmt.Errorf("want one of %q\n got %s", v.refusals, got.whole)
}

// sameText is agree for long texts. It shows them from a little before they part.
func sameText(what, want, got string) error {
	const lead = 100
	same := 0
	for same < min(len(want), len(got)) && want[same] == got[same] {
		same++
	}
	from := max(0, same-lead)
	return agree(fmt.Sprintf("%s, from byte %d", what, from), want[from:], got[from:], nil)
}

var generatedKeys = regexp.MustCompile(`\b1\d{6}\b`)

func withoutGeneratedKeys(text string) string {
	return generatedKeys.ReplaceAllString(text, fmt.Sprint(firstGeneratedKey))
}

// unordered marks rows whose order SQL leaves open.
func unordered(rows any) record { return record{"unordered": rows} }

// canonical is a value as JSON, with folded names, without generated keys, and with unordered rows sorted.
func canonical(value any) string { return withoutGeneratedKeys(asJSON(tidy(plain(value)))) }

func asJSON(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// plain returns a value as maps, slices and scalars.
func plain(value any) (tree any) {
	if err := json.Unmarshal([]byte(asJSON(value)), &tree); err != nil {
		panic(err)
	}
	return tree
}

func tidy(tree any) any {
	switch node := tree.(type) {
	case []any:
		for i := range node {
			node[i] = tidy(node[i])
		}
	case map[string]any:
		tidied := map[string]any{}
		for name, value := range node {
			name, value = folded(name), tidy(value)
			rows, isList := value.([]any)
			if isList && (name == "unordered" || name == "visits") { // visits have no key to be loaded by
				slices.SortFunc(rows, func(a, b any) int { return strings.Compare(asJSON(a), asJSON(b)) })
			}
			tidied[name] = value
		}
		return tidied
	}
	return tree
}

// bare drops the mark of soft delete, and nulls, which in a struct also stand for the relations that were not loaded.
func bare(tree any) any {
	switch node := tree.(type) {
	case []any:
		for _, item := range node {
			bare(item)
		}
	case map[string]any:
		for name, value := range node {
			if bare(value) == nil || folded(name) == "gone" {
				delete(node, name)
			}
		}
	}
	return tree
}
