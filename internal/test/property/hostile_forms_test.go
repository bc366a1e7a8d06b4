package property

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// This file adds searches, prefixes, groups, counts, keys inside JSON and included relations' arguments to the odd requests.

var (
	oddKeys  = []string{"a", "a", "0", "zq", "31337", "99999999999", "-1", `zq"\`, "zq'", "$[*]", "😀", "0.0.0.0.0", strings.Repeat("zq.", 29) + "0"}
	oddZones = []string{"", "", ",'UTC'", ",'Pacific/Kiritimati'", ",'America/St_Johns'", ",'Local'", ",'zq'", ",31337"}
	// oddSuffixes are for names whose operators /api does not list.
	oddSuffixes = []string{"", "", "!", "Above", "Below", "In", "NotIn", "Between", "Contains", "Like", "HasAll", "IsNull"}
)

// oddName returns a column, a key inside one, or a number of related rows.
func (d dice) oddName(e describedEndpoint) string {
	var documents []string
	for _, c := range e.Columns {
		if c.Type == "json" {
			documents = append(documents, c.Name)
		}
	}
	switch {
	case len(documents) > 0 && d.oneIn(3):
		return pick(d, documents...) + "." + pick(d, oddKeys...)
	case len(e.Relations) > 0 && d.oneIn(4):
		return pick(d, e.Relations...).Name + ".count"
	}
	return pick(d, e.Columns...).Name
}

func (d dice) addOddFilter(query url.Values, name string) {
	suffix, value := pick(d, oddSuffixes...), pick(d, oddValues...)
	if suffix == "Between" || suffix == "In" {
		value += "," + pick(d, oddValues...)
	}
	query.Add(pick(d, "", "", "not.", "or.", "or2.not.")+name+suffix, value)
}

// addOddForm adds arguments of one form.
func (d dice) addOddForm(query url.Values, e describedEndpoint) {
	switch d.IntN(8) {
	case 0:
		query.Add(pick(d, "", "not.", "or.")+"search", pick(d, oddValues...)+" "+pick(d, oddValues...))
	case 1:
		c := pick(d, e.Columns...)
		for _, operator := range slices.Sorted(maps.Keys(c.Operators)) {
			if d.IntN(len(c.Operators)) < 2 {
				query.Add(pick(d, "not.", "or.", "or.not.")+c.Operators[operator], pick(d, oddValues...))
			}
		}
	case 2:
		d.addOddFilter(query, d.oddName(e))
	case 3:
		query.Add("orderBy", pick(d, "", "-")+d.oddName(e))
	case 4:
		d.addOddRelation(query, e)
	default:
		d.addOddGroups(query, e)
	}
}

func (d dice) addOddRelation(query url.Values, e describedEndpoint) {
	if len(e.Relations) == 0 {
		return
	}
	name := pick(d, e.Relations...).Name
	query.Add("include", name)
	query.Add("include."+name+"."+pick(d, "take", "skip"), pick(d, "0", "1", "31337", "2147483648", "9223372036854775807"))
	query.Add("include."+name+"."+pick(d, "take", "skip", "search", "not.id", "orderBy"), pick(d, "1", "id", "random", pick(d, oddValues...)))
	if d.oneIn(2) {
		query.Add("fields", pick(d, "", "DISTINCT ")+pick(d, e.Columns...).Name+","+name+".count")
	}
}

func (d dice) addOddGroups(query url.Values, e describedEndpoint) {
	key := d.oddName(e)
	if c := pick(d, e.Columns...); strings.Contains(c.Type, "time") || d.oneIn(20) {
		key = fmt.Sprintf("%s(%s%s)", pick(d, "YEAR", "QUARTER", "MONTH", "WEEK", "DAY", "HOUR"), c.Name, pick(d, oddZones...))
	}
	aliases := []string{"zqa"}
	if !d.oneIn(5) {
		query.Add("groupBy", key+" zqk")
		aliases = append(aliases, "zqk")
	}
	argument := pick(d, d.oddName(e), d.oddName(e), d.oddName(e), "DISTINCT "+d.oddName(e), "*", "'zq'", pick(d, oddValues...))
	query.Add("aggregate", fmt.Sprintf("%s(%s) zqa", pick(d, "COUNT", "COUNT", "SUM", "AVG", "MIN", "MAX"), argument))
	if d.oneIn(3) {
		d.addOddFilter(query, pick(d, aliases...))
	}
	if d.oneIn(2) {
		query.Add("orderBy", pick(d, "", "-")+pick(d, aliases...))
	}
	if d.oneIn(3) {
		query.Add("include", "total")
	}
}
