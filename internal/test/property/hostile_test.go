package property

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/value/wire"
)

// oddValues are at the edge of some type, or just past it.
var oddValues = []string{
	"", " ", "zq", "zq'\"`;--", "😀zq", `\`, "%", "0", "1", "2", "-1", "31337", "32768", "2147483648", "9223372036854775807", "-9223372036854775808",
	"18446744073709551615", "0.1", "-0", "1e39", "1e308", "1e-320", "1e999", "1e-999", "NaN", "Infinity", strings.Repeat("9", 90), "0." + strings.Repeat("1", 90),
	"true", "null", "0001-01-01", "9999-12-31T23:59:59.9999999Z", "0000-00-00", "2024-01-31", "2038-01-20 10:00", "10:30", "25:61", "sad", "read,zq",
	"00000000-0000-4000-8000-000000031337", "AP8=", "{}", "[]", "{zq", "[1,[2]]", "[null]", `["zq"]`, `{"zq":"\u0000"}`, "(1,2)", "<zq", strings.Repeat("zq", 600),
}

var oddSortValues = []any{
	nil, true, int64(31337), int64(math.MinInt64), uint64(math.MaxUint64), 0.5, math.NaN(), math.Inf(1), float32(1), "zq", "", "1e999", "\x00", "\xff",
	[]byte("zq\xff"), time.Time{}, time.Date(-5000, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(300_000, 1, 1, 0, 0, 0, 0, time.UTC),
}

const oddCases = 200

// TestOddRequestsAreNoServerError makes the checks of FuzzAPI on requests whose names are all valid, which a fuzzer seldom finds.
func TestOddRequestsAreNoServerError(t *testing.T) {
	for name, build := range map[string]func(testing.TB, *testdb.DB) target{"models": modelTarget, "catalog": catalogTarget} {
		t.Run(name, func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, db *testdb.DB) {
				api := build(t, db)
				endpoints := api.endpointsByColumn(t)
				served := successes{api: api}
				eachNumber(t, oddCases, func(number int) error {
					d := roll(number, 2)
					endpoint := pick(d, endpoints...)
					method, uri, body := d.oddRequest(endpoint)
					got, err := api.check(t.Context(), method, uri, body, d.forge)
					if err != nil {
						return err
					}
					return served.add(t, endpoint, method, uri, got)
				})
				served.assertEnough(t)
				api.requireKnownAnswers(t)
			})
		})
	}
}

// describedEndpoint is the part of an endpoint at /api that requests are made from.
type describedEndpoint struct {
	Name       string
	Aggregates []string
	Relations  []struct{ Name string }
	Columns    []struct {
		Name, Type, SQLType string
		Operators           map[string]string
	}
	Writes []struct {
		Name, Action string
		Fields       []struct {
			Name          string
			Required, Key bool
		}
	}
}

// endpointsByColumn repeats each endpoint, so that those with many types get the most requests.
func (api target) endpointsByColumn(t *testing.T) (endpoints []describedEndpoint) {
	recorder := httptest.NewRecorder()
	api.ServeHTTP(recorder, httptest.NewRequestWithContext(context.WithValue(t.Context(), tenantKey{}, int64(1)), http.MethodGet, "/api", nil))
	var described struct{ Endpoints []describedEndpoint }
	require.NoError(t, json.Unmarshal(recorder.Body.Bytes(), &described))
	for _, e := range described.Endpoints {
		types := map[string]bool{}
		for _, c := range e.Columns {
			types[c.Type+c.SQLType] = true
		}
		endpoints = append(endpoints, slices.Repeat([]describedEndpoint{e}, len(types)*len(types))...)
	}
	return endpoints
}

func (d dice) oddRequest(e describedEndpoint) (method, uri, body string) {
	if len(e.Writes) > 0 && d.oneIn(3) {
		w := pick(d, e.Writes...)
		members := map[string]json.RawMessage{}
		for _, f := range w.Fields {
			value := pick(d, oddValues...)
			if d.IntN(len(w.Fields)) == 0 {
				members[f.Name] = []byte(value)
				if !json.Valid([]byte(value)) || d.oneIn(2) {
					members[f.Name], _ = json.Marshal(value) //nolint:errchkjson // a string always encodes
				}
			} else if f.Required || f.Key && w.Action != "create" {
				members[f.Name] = []byte(pick(d, `"1"`, `"2"`, `"31337"`))
			}
		}
		text, _ := json.Marshal(members) //nolint:errchkjson // each member is valid
		return http.MethodPost, "/api/" + url.PathEscape(w.Name), string(text)
	}
	query := url.Values{"take": {pick(d, "1", "1", "2", "31337")}}
	older := 1 + d.IntN(2)
	if d.oneIn(3) {
		d.addOddForm(query, e)
		older = pick(d, 0, 0, 1)
	}
	for range older {
		c := pick(d, e.Columns...)
		switch d.IntN(7) {
		case 0, 1:
			query.Add("orderBy", pick(d, "", "-")+c.Name)
		case 2:
			query.Add("fields", pick(d, "", "DISTINCT ")+c.Name)
		case 3:
			argument := pick(d, c.Name, c.Name, c.Name, c.Name, "DISTINCT "+c.Name, "*", "'zq'", pick(d, oddValues...))
			query.Add("include", fmt.Sprintf("%s(%s) zq", pick(d, e.Aggregates...), argument))
		default:
			if len(c.Operators) > 0 {
				operator := pick(d, slices.Sorted(maps.Keys(c.Operators))...)
				items := map[string]int{"between": 2, "in": pick(d, 1, 2, 70), "notIn": 2}[operator]
				query.Add(c.Operators[operator], strings.Repeat(pick(d, oddValues...)+",", max(items-1, 0))+pick(d, oddValues...))
			}
		}
	}
	if len(e.Relations) > 0 && !query.Has("aggregate") && d.oneIn(5) {
		query.Add("include", pick(d, e.Relations...).Name)
	}
	query.Add("format", pick(d, "json", "json", "json", "csv"))
	return http.MethodGet, "/api/" + url.PathEscape(e.Name) + "?" + query.Encode(), ""
}

// forge replaces a cursor's first sort value.
func (d dice) forge(values []byte) []byte {
	rest, _ := new(wire.Item).Read(string(values))
	forged, _ := wire.Append(nil, pick(d, oddSortValues...))
	return append(forged, rest...)
}
