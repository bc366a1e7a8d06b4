package property

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// deed is a call or a request: as text, for Sesame, and for the model. It holds for any caller, and on any dataset.
type deed struct {
	kind    string
	spelt   string
	do      func(context.Context) reply
	predict func(sight) verdict

	caller   caller
	endpoint *endpoint // nil unless it is a request to one
}

func (d deed) by(me caller) deed {
	d.caller = me
	return d
}

func (d deed) String() string { return fmt.Sprintf("%+v: %s", d.caller, d.spelt) }

// stage is a database under the scenario of the current case: its guards, its first rows and its endpoints.
type stage struct {
	t        *testing.T
	db       *testdb.DB
	scenario int
	guards   *guards
	first    dataset
	session  *session.Session
	site     *site // nil until a case of the scenario needs it

	log      bytes.Buffer // of the API
	stored   dataset
	spelling string         // of stored
	outcomes map[string]int // by a deed's kind and how it ended
}

const casesPerScenario = 20

// The streams of a scenario's or a case's dice.
const (
	guardStream = iota + 10
	rowStream
	siteStream
	caseStream
)

// eachAccessCase runs check on each case. A run that includes the quick ones must see each of the outcomes.
func eachAccessCase(t *testing.T, quick int, outcomes []string, check func(*stage, dice) error) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		createEntities(t, db)
		st := &stage{t: t, db: db, outcomes: map[string]int{}}
		quickRun := 0
		t.Cleanup(st.closeSession)
		eachNumber(t, quick, func(number int) error {
			if number < quick {
				quickRun++
			}
			st.enter(number / casesPerScenario)
			st.store(st.first)
			if err := check(st, roll(number, caseStream)); err != nil {
				return fmt.Errorf("%w\n\n%v%v\nfirst rows:\n%v", err, st.guards, st.site, st.first)
			}
			return nil
		})
		t.Log(st.outcomes)
		for _, outcome := range outcomes {
			if quickRun == quick && st.outcomes[outcome] == 0 {
				t.Errorf("no case ended as %q, so the generator has lost its reach", outcome)
			}
		}
	})
}

func (st *stage) enter(scenario int) {
	if st.session != nil && st.scenario == scenario {
		return
	}
	st.closeSession()
	st.scenario = scenario
	st.site = nil
	st.guards = roll(scenario, guardStream).guards()
	st.first = roll(scenario, rowStream).dataset()
	options := append(st.guards.options(), session.WithQueryHook(st.db.Log), session.WithCache(cache.Memory(1<<20)))
	s, err := session.Open(st.t.Context(), st.db.URL, options...)
	require.NoError(st.t, err)
	st.session = s
}

func (st *stage) closeSession() {
	if st.session != nil {
		require.NoError(st.t, st.session.Close())
	}
}

// store makes the database hold a dataset, and empties the cache.
func (st *stage) store(data dataset) {
	if spelling := data.String(); spelling != st.spelling {
		require.NoError(st.t, storeDataset(st.t.Context(), st.db, data))
		st.spelling = spelling
	}
	st.stored = data
	for _, e := range entities {
		require.NoError(st.t, st.session.Invalidate(st.t.Context(), e.name))
	}
}

func (st *stage) sightOf(me caller) sight {
	return sight{guards: st.guards, caller: me, data: st.stored, nullsAreLast: st.db.Kind == testdb.Postgres}
}

// perform does a deed, and compares its reply and the whole database with the model.
func (st *stage) perform(d deed) (reply, verdict, error) {
	want := d.predict(st.sightOf(d.caller))
	clear(st.guards.calls)
	st.db.Log.Take()
	st.log.Reset()
	got := d.do(context.WithValue(st.t.Context(), callerKey{}, d.caller))
	statements := st.db.Log.Take()
	st.count(d, got)

	wantRows := st.spelling
	if got.err == nil && want.after != nil {
		wantRows = want.after.String()
	}
	// Every statement of the session is logged, so the rows need no second look if it only selected.
	onlyRead := !slices.ContainsFunc(statements, func(sql string) bool { return !strings.HasPrefix(sql, "SELECT ") })
	if !onlyRead {
		stored, err := readDataset(st.t.Context(), st.db)
		require.NoError(st.t, err)
		st.stored = stored
		st.spelling = stored.String()
	}
	if err := errors.Join(want.check(got), sameLines(wantRows, st.spelling)); err != nil {
		return got, want, fmt.Errorf("%v\n%w\n%s%.4000s", d, err, &st.log, strings.Join(statements, "\n"))
	}
	return got, want, nil
}

func (st *stage) count(d deed, got reply) {
	outcome := "ok"
	if got.err != nil {
		outcome = "refused"
	}
	st.outcomes[d.kind+" "+outcome]++
}

func sameLines(want, got string) error {
	if want == got {
		return nil
	}
	wanted, extra := strings.Split(want, "\n"), []string{}
	for line := range strings.SplitSeq(got, "\n") {
		if i := slices.Index(wanted, line); i >= 0 {
			wanted = slices.Delete(wanted, i, i+1)
		} else {
			extra = append(extra, line)
		}
	}
	return fmt.Errorf("the database lacks %q\nand should not have %q", wanted, extra)
}
