package catalog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/jinzhu/inflection"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// namer names one table's relations, as docs/command.md describes. The names are in URLs, so the rules must not change.
type namer struct {
	nouns nouns
	taken map[string]bool
}

// phrase is a name as words in lower case.
type phrase = []string

func newNamer(t *table, nouns nouns) namer {
	n := namer{nouns: nouns, taken: map[string]bool{"": true, "total": true, "count": true}} // these mean something else in an include
	for _, c := range t.Columns {
		n.taken[strings.Join(names.Words(c.Name), "")] = true
	}
	return n
}

// parent names the way from a foreign key to the row that it refers to.
func (n namer) parent(key *foreignKey) string {
	target, role := n.nouns.of(key.parent).one, roleOf(key)
	only := key.isOnly() && key.child != key.parent
	switch {
	case len(role) == 0, slices.Equal(role, target), only && len(key.from) > 1:
		return n.claim(target, append(slices.Clip(target), "ref"))
	case only:
		return n.claim(role, target, slices.Concat(role, target))
	}
	return n.claim(role, slices.Concat(role, target))
}

// children names the way from a row to those whose foreign key refers to it.
func (n namer) children(key *foreignKey, kind model.RelationKind) string {
	noun, role := n.nouns.of(key.child), roleOf(key)
	plain, self := noun.many, key.child == key.parent
	if kind == model.HasOne {
		plain = noun.one
	}
	if len(role) == 0 {
		role = n.nouns.of(key.parent).one
	}
	by := slices.Concat(plain, phrase{"by"}, role)
	switch {
	case self && kind == model.HasMany && slices.Equal(role, phrase{"parent"}):
		return n.claim(phrase{"children"}, by)
	case !key.isOnly(), self && kind == model.HasOne:
		return n.claim(by)
	}
	return n.claim(plain, slices.Concat(names.Words(key.child.Schema), plain), by)
}

// through names a many-to-many relation, given all that start from the same table.
func (n namer) through(j junction, all []junction) string {
	plain := n.nouns.of(j.far.parent).many
	byRole := !j.far.isOnly() && len(roleOf(j.far)) > 0
	if byRole {
		plain = inflect(roleOf(j.far)).many
	}
	via := slices.Concat(plain, phrase{"via"}, names.Words(j.far.child.Table))
	sharesTarget := slices.ContainsFunc(all, func(other junction) bool { return other != j && other.far.parent == j.far.parent })
	if sharesTarget && !byRole {
		return n.claim(via)
	}
	return n.claim(plain, via)
}

// claim takes the first of the choices that is free, or else the last with a number, and returns it in camelCase.
func (n namer) claim(choices ...phrase) string {
	i := slices.IndexFunc(choices, n.isFree)
	if i >= 0 {
		return n.take(choices[i])
	}
	last := choices[len(choices)-1]
	for number := 2; ; number++ {
		if numbered := slices.Concat(last, phrase{strconv.Itoa(number)}); n.isFree(numbered) {
			return n.take(numbered)
		}
	}
}

func (n namer) isFree(words phrase) bool { return !n.taken[strings.Join(words, "")] }

func (n namer) take(words phrase) string {
	n.taken[strings.Join(words, "")] = true
	name := words[0]
	for _, word := range words[1:] {
		name += names.Capitalize(word)
	}
	return name
}

// isOnly reports whether no other foreign key links the same two tables in the same direction.
func (k *foreignKey) isOnly() bool {
	return !slices.ContainsFunc(k.child.foreign, func(other *foreignKey) bool { return other != k && other.parent == k.parent })
}

var keyWords = []string{"id", "uuid", "guid", "key", "fk"}

// roleOf returns what a foreign key's column calls the parent: "support rep" for support_rep_id. It may be empty.
// For a key of several columns it uses the last one whose name differs from that of the column it refers to.
func roleOf(key *foreignKey) phrase {
	at := len(key.from) - 1
	for at > 0 && names.Fold(key.from[at].Name) == names.Fold(key.to[at].Name) {
		at--
	}
	role, target := names.Words(key.from[at].Name), names.Words(key.to[at].Name)
	last, rest := len(role)-1, len(role)-len(target)
	switch {
	case last < 0:
		return nil
	case slices.Contains(keyWords, role[last]):
		return role[:last]
	case role[0] == "id", role[0] == "fk":
		return role[1:]
	case last == 0 && len(role[0]) > len("uuid") && strings.HasSuffix(role[0], "id"): // such as artistid, which was ArtistId
		return phrase{strings.TrimSuffix(role[0], "id")}
	case rest >= 0 && slices.Equal(role[rest:], target):
		return role[:rest]
	}
	return role
}

// noun is what one row, and several rows, of a table are called.
type noun struct{ one, many phrase }

// nouns remembers each table's noun, because inflection tries a hundred regular expressions per word.
type nouns map[*table]noun

func (n nouns) of(t *table) noun {
	if _, ok := n[t]; !ok {
		n[t] = inflect(names.Words(t.Table))
	}
	return n[t]
}

func inflect(words phrase) noun {
	if len(words) == 0 {
		words = phrase{"row"}
	}
	start, last := words[:len(words)-1], words[len(words)-1]
	one, many := Singular(last), last
	endsInDigit := last[len(last)-1] < 'a' // a word has only digits and letters in lower case
	if one == last && !endsInDigit {
		many = inflection.Plural(last)
	}
	return noun{one: append(slices.Clip(start), one), many: append(slices.Clip(start), many)}
}

// Singular returns the singular of a word in lower case. It leaves alone words such as "data" and "campus".
func Singular(word string) string {
	plural := len(word) > 2 && strings.HasSuffix(word, "s") && !strings.HasSuffix(word, "us") && !strings.HasSuffix(word, "is")
	if plural || word == "people" || word == "children" {
		return inflection.Singular(word)
	}
	return word
}
