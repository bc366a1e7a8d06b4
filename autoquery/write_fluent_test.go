package autoquery_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// These tests hold HTTP writes to what fluent's writes do.

type Stamps struct {
	By string
}

// Parcel has each tag that decides whether an update writes a column.
type Parcel struct {
	ID       int64 `bun:",pk,autoincrement"`
	Label    string
	Weight   int64 `bun:",default:5"`
	Note     *string
	Zone     string    `bun:",nullzero"`
	Sender   string    `bun:",skipupdate"`
	Posted   time.Time `bun:",skipupdate"`
	Created  time.Time `bun:",nullzero,notnull,default:current_timestamp"`
	Carrier  string    `bun:",nullzero,notnull,default:'post'"`
	Pin      string    `bun:",skipupdate" json:"-"`
	Stamps   Stamps    `bun:"embed:stamp_"`
	Revision int64
}

type hookLog struct{}

// BeforeAppendModel changes one column that an update writes, and one that it does not.
func (p *Parcel) BeforeAppendModel(ctx context.Context, q bun.Query) error {
	if log, ok := ctx.Value(hookLog{}).(*[]string); ok {
		*log = append(*log, q.Operation()+" "+p.Label)
	}
	switch {
	case q.Operation() == "DELETE" && p.Label == "held":
		return autoquery.ErrForbidden
	case q.Operation() == "UPDATE":
		p.Revision = 9
		p.Sender = "the hook"
	}
	return nil
}

var newYear = time.Date(2024, 1, 1, 10, 30, 0, 0, time.UTC)

func parcelAPI(t *testing.T, db *testdb.DB, opts ...autoquery.Option) (caller, *session.Session) {
	t.Helper()
	db.Create((*Parcel)(nil))
	for _, label := range []string{"one", "two", "held"} {
		db.Seed(&Parcel{
			Label: label, Weight: 2, Note: new("n"), Zone: "z", Sender: "Ann", Posted: newYear, Created: newYear, Carrier: "ship", Pin: "1234",
			Stamps: Stamps{By: "clerk"},
		})
	}
	s := db.Session()
	api := autoquery.New(s, quiet)
	require.NoError(t, autoquery.Expose[Parcel](api, "/parcels", append(opts, autoquery.Writable(anyone))...))
	return caller{t: t, handler: api}, s
}

func storedParcel(t *testing.T, db *testdb.DB, id int64) Parcel {
	t.Helper()
	p := Parcel{ID: id}
	require.NoError(t, db.Bun.NewSelect().Model(&p).WherePK().Scan(t.Context()))
	p.ID, p.Posted, p.Created = 0, p.Posted.UTC(), p.Created.UTC()
	return p
}

func TestPutStoresWhatUpdateStores(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c, s := parcelAPI(t, db)
		require.NoError(t, fluent.Update(t.Context(), s, &Parcel{ID: 1, Label: "new"}))
		c.send(200, "PUT", "/parcels/2", `{"label":"new"}`)
		c.send(200, "PUT", "/parcels", `{"id":3,"label":"new","created":"0001-01-01T00:00:00Z"}`) // as a whole struct has it
		c.send(400, "PATCH", "/parcels/3?reset=created", ``)
		created := c.send(201, "POST", "/parcels", `{"posted":"2024-01-01","created":"0001-01-01T00:00:00Z"}`).fields("created")
		assert.Greater(t, created, "2024")

		want := Parcel{Label: "new", Sender: "Ann", Posted: newYear, Created: newYear, Carrier: "ship", Pin: "1234", Revision: 9}
		for id := range int64(3) {
			assert.Equal(t, want, storedParcel(t, db, id+1))
		}
	})
}

func TestASkipupdateFieldTakesOnlyItsOwnValue(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c, _ := parcelAPI(t, db)
		before := storedParcel(t, db, 1)
		for _, request := range [][3]string{
			{"PATCH", "/parcels/1", `{"label":"x","sender":"Bob"}`},
			{"PATCH", "/parcels/1", `{"sender":"ann"}`},
			{"PATCH", "/parcels/1", `sender=Bob`},
			{"PATCH", "/parcels/1?sender=Bob", `{"label":"x"}`},
			{"PATCH", "/parcels/1", `{"posted":"2024-01-01T10:30:01Z"}`},
			{"PATCH", "/parcels/1?reset=sender", ``},
			{"PUT", "/parcels/1", `{"sender":""}`},
			{"PUT", "/parcels", `{"id":1,"sender":"Bob"}`},
		} {
			r := c.send(400, request[0], request[1], request[2])
			assert.Equal(t, "NotAllowed", r.ResponseStatus.ErrorCode, request)
		}
		assert.Equal(t, before, storedParcel(t, db, 1))

		r := c.send(200, "PATCH", "/parcels/1", `{"label":"x","sender":"Ann","posted":"2024-01-01T12:30:00+02:00"}`)
		assert.Equal(t, "x Ann", r.fields("label", "sender"))
		assert.Equal(t, "Bob", c.send(201, "POST", "/parcels", `{"sender":"Bob","posted":"2024-01-01"}`).fields("sender"))
		assert.Equal(t, "Eve", c.send(201, "PUT", "/parcels", `{"id":70,"sender":"Eve","posted":"2024-01-01"}`).fields("sender"))
	})
}

func TestAGuessAtAHiddenSkipupdateColumnLearnsNothing(t *testing.T) {
	type relabel struct{ Label, Pin string }
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c, _ := parcelAPI(t, db, autoquery.DeclareWrite[relabel](autoquery.Patch))
		right, wrong := c.send(400, "PATCH", "/parcels/1", `{"pin":"1234"}`), c.send(400, "PATCH", "/parcels/1", `{"pin":"0000"}`)
		assert.Equal(t, wrong.text(), right.text())
		assert.Contains(t, right.text(), "cannot be written")
	})
}

type masked string

func (masked) MarshalJSON() ([]byte, error) { return []byte(`"***"`), nil }

type Site struct {
	City string
	Zip  int64
}

// Locker has fields that a hook changes in ways that are easy to miss.
type Locker struct {
	ID    int64  `bun:",pk"`
	Pin   masked `bun:",skipupdate"`
	Label string
	Uses  *int64
	Seal  []byte
	Site  *Site `bun:"embed:site_"`
}

func (l *Locker) BeforeAppendModel(_ context.Context, q bun.Query) error {
	if q.Operation() == "UPDATE" && l.Label == "used" {
		l.Uses = cmp.Or(l.Uses, new(int64))
		l.Seal[0]++
	}
	return nil
}

func TestAnUpdateStoresWhatChangedAndNothingElse(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Locker)(nil))
		db.Seed(&Locker{ID: 1, Pin: "1234", Seal: []byte{1}})
		db.Exec("UPDATE lockers SET site_city = NULL, site_zip = NULL")
		s := db.Session()
		api := autoquery.New(s, quiet)
		require.NoError(t, autoquery.Expose[Locker](api, "/lockers", autoquery.Writable(anyone)))
		c := caller{t: t, handler: api}
		holds := func(condition string) {
			t.Helper()
			found, err := fluent.From[Locker](s).WhereRaw(condition).Exists(t.Context())
			require.NoError(t, err)
			assert.True(t, found, condition)
		}

		c.send(400, "PATCH", "/lockers/1", `{"pin":"1234"}`) // the right guess at a masked value
		c.putBack(200, "PUT", "/lockers", nil)
		holds("pin = '1234' AND site_city IS NULL AND site_zip IS NULL")
		c.send(200, "PATCH", "/lockers/1", `{"site":{"city":"Oslo"}}`)
		holds("site_city = 'Oslo' AND site_zip IS NULL")
		assert.Equal(t, "0 Ag==", c.send(200, "PATCH", "/lockers/1", `{"label":"used","uses":null}`).fields("uses", "seal"))
	})
}

func TestASaveCanBeRepeated(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c, _ := parcelAPI(t, db)
		if db.Kind == testdb.MySQL {
			db.Exec("ALTER TABLE parcels MODIFY posted DATETIME(6)")
		}
		for _, status := range []int{201, 200} {
			c.send(status, "PUT", "/parcels", `{"id":70,"posted":"2020-01-01T10:00:00.123456789+02:00"}`)
		}
	})
}

// putBack reads a row, changes the given fields, and sends all of it back.
func (c caller) putBack(status int, method, route string, changes map[string]any) reply {
	c.t.Helper()
	row := c.get(route + "?take=1").Results[0]
	for name, v := range changes {
		row[name] = v
	}
	body, err := json.Marshal(row)
	require.NoError(c.t, err)
	return c.send(status, method, fmt.Sprint(route, "/", row["id"]), string(body))
}

func TestARowThatWasReadCanBeSentBack(t *testing.T) {
	type ticketSummary struct {
		ID          int64
		Title       string
		Version     int64
		MemberName  string
		TitleLength int64
		Unfilled    string `bun:"-"`
		Member      *struct{ Name string }
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		t.Run("columns that the server sets", func(t *testing.T) {
			c, _ := parcelAPI(t, db, autoquery.SetOnCreate("stamps.by", func(*autoquery.Request) (any, error) { return "clerk", nil }))
			assert.Equal(t, "x", c.putBack(200, "PUT", "/parcels", map[string]any{"label": "x"}).fields("label"))
			r := c.putBack(400, "PUT", "/parcels", map[string]any{"stamps": map[string]any{"by": "me"}})
			assert.Equal(t, "stamps.by: it cannot be written", r.ResponseStatus.Message)
			c.send(400, "PUT", "/parcels", `{"id":70,"stamps":{"by":"clerk"}}`) // a new row has no value yet
		})
		t.Run("a tenant, joined and computed fields, and a relation", func(t *testing.T) {
			api := autoquery.New(helpDesk(db), quiet, autoquery.Writable(anyone))
			require.NoError(t, autoquery.Expose[Ticket](api, "/tickets"))
			require.NoError(t, autoquery.ExposeAs[Ticket, ticketSummary](api, "/summaries", autoquery.Name("Summary"),
				autoquery.LeftJoin("Member"), autoquery.Open("Member"), autoquery.Computed("TitleLength", fluent.TextOf("Title").Length())))
			c := caller{t: t, handler: api, tenant: 1}
			c.putBack(200, "PUT", "/tickets", nil)
			c.putBack(400, "PUT", "/tickets", map[string]any{"tenantId": 2})
			assert.Equal(t, "abc 3", c.putBack(200, "PUT", "/summaries", map[string]any{"title": "abc"}).fields("title", "titleLength"))
			for name, v := range map[string]any{"memberName": "x", "titleLength": 4, "unfilled": "x", "member": map[string]any{"name": "x"}} {
				r := c.putBack(400, "PATCH", "/summaries", map[string]any{name: v})
				assert.Equal(t, name+": it cannot be written", r.ResponseStatus.Message)
			}
		})
		t.Run("a generated column", func(t *testing.T) {
			generated := "DECIMAL(10, 2) GENERATED ALWAYS AS (price * 1.5) STORED"
			if db.Kind == testdb.SQLServer {
				generated = "AS (price * 1.5)"
			}
			db.Exec("CREATE TABLE line (id INTEGER PRIMARY KEY, price INTEGER, gross "+generated+")", "INSERT INTO line (id, price) VALUES (1, 3)")
			api := autoquery.New(db.Session(), quiet)
			require.NoError(t, autoquery.ExposeTable(t.Context(), api, "line", "/lines", autoquery.Writable(anyone)))
			c := caller{t: t, handler: api}
			assert.Equal(t, "5", c.putBack(200, "PUT", "/lines", map[string]any{"price": 5}).fields("price"))
			c.send(200, "PUT", "/lines/1", `{"price":5,"gross":7.5}`)
			c.send(200, "PUT", "/lines/1", `price=5&gross=7.500`)
			c.send(400, "PUT", "/lines/1", `{"price":6,"gross":9}`)
			c.send(400, "PATCH", "/lines/1", `{"gross":null}`)
			c.send(400, "POST", "/lines", `{"id":2,"price":5,"gross":7.5}`)
			assert.Equal(t, "5", c.get("/lines").column("price"))
		})
	})
}

func TestEachWriteOfARowRunsItsHookOnce(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c, _ := parcelAPI(t, db)
		var calls []string
		api := c.handler
		c.handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			api.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), hookLog{}, &calls)))
		})
		c.send(201, "POST", "/parcels", `{"label":"a","posted":"2024-01-01"}`)
		c.send(200, "PATCH", "/parcels/1", `{"label":"b"}`)
		c.send(200, "PUT", "/parcels/1", `{"label":"c"}`)
		c.send(200, "DELETE", "/parcels/1", ``)
		c.send(403, "DELETE", "/parcels/3", ``)
		c.send(403, "POST", "/api/DeleteParcel[]", `[{"id":2},{"id":3}]`)
		assert.Equal(t, []string{"INSERT a", "UPDATE b", "UPDATE c", "DELETE c", "DELETE held", "DELETE two", "DELETE held"}, calls)
		assert.Equal(t, "2 3 4", c.get("/parcels").ids())
	})
}

func TestHowOftenTheApplicationsFunctionsRun(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Checked)(nil))
		db.Seed(&Checked{ID: 1})
		calls := map[string]int{}
		api := autoquery.New(db.Session(), quiet)
		require.NoError(t, autoquery.Expose[Checked](api, "/checked",
			autoquery.Writable(func(*autoquery.Request) error {
				calls["authorizer"]++
				return nil
			}),
			autoquery.SetOnWrite("Editor", func(*autoquery.Request) (any, error) {
				calls["SetOnWrite"]++
				return "me", nil
			}),
			autoquery.Hook(func(_ *autoquery.Request, q fluent.Query[Checked]) (fluent.Query[Checked], error) {
				calls["Hook"]++
				return q, nil
			})))
		patch := func(status int, body string, result error) {
			t.Helper()
			clear(calls)
			validated(t, api, func(context.Context) error {
				calls["Validate"]++
				return result
			}).send(status, "PATCH", "/checked/1", body)
		}

		patch(200, `{"name":"a"}`, nil)
		assert.Equal(t, map[string]int{"authorizer": 1, "SetOnWrite": 1, "Validate": 1, "Hook": 2}, calls)
		patch(200, `{"name":"b","editor":"me"}`, nil)
		assert.Equal(t, map[string]int{"authorizer": 1, "SetOnWrite": 1, "Validate": 1, "Hook": 3}, calls)
		patch(409, `{"name":"c"}`, fmt.Errorf("sesame: %w", session.ErrSerialization))
		assert.Equal(t, map[string]int{"authorizer": 1, "SetOnWrite": 3, "Validate": 3, "Hook": 3}, calls)
	})
}

// Checked is a model whose Validate does what the request's context says.
type Checked struct {
	ID           int64 `bun:",pk"`
	Name, Editor string
}

type checkKey struct{}

func (*Checked) Validate(ctx context.Context) error {
	return ctx.Value(checkKey{}).(func(context.Context) error)(ctx)
}

// validated returns a caller for whose requests check stands in for Validate.
func validated(t *testing.T, api http.Handler, check func(context.Context) error) caller {
	return caller{t: t, handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		api.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), checkKey{}, check)))
	})}
}

func TestValidateTellsTheClientNothingOfItsQueries(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Checked)(nil))
		db.Seed(&Checked{ID: 1, Name: "secret"})
		s, log := db.Session(), new(bytes.Buffer)
		api := autoquery.New(s, autoquery.Logger(slog.New(slog.NewTextHandler(log, nil))))
		require.NoError(t, autoquery.Expose[Checked](api, "/checked", autoquery.Writable(anyone)))
		patch := func(status int, check func(context.Context) error) reply {
			t.Helper()
			log.Reset()
			return validated(t, api, check).send(status, "PATCH", "/checked/1", `{"name":"x"}`)
		}

		for _, query := range []string{
			"SELECT name FROM secret_table", "SELECT secret_column FROM checkeds", "SELECT secret FROM", "SELECT name FROM checkeds",
			"SELECT id FROM checkeds WHERE id = 2", "INSERT INTO checkeds (id) VALUES (1)",
		} {
			for _, format := range []string{"%w", "checking: %w", "checking: %v"} {
				r := patch(500, func(ctx context.Context) error {
					var n int64
					return fmt.Errorf(format, s.Bun(ctx).NewRaw(query).Scan(ctx, &n))
				})
				assert.Equal(t, "the server could not answer; the cause is in its log", r.ResponseStatus.Message)
				assert.Contains(t, log.String(), "a query in Validate: ")
			}
		}

		_, badURL := url.ParseRequestURI("no path")
		_, badNumber := strconv.Atoi("x")
		for _, own := range []error{
			errors.New("cannot store more than 5"), errors.New("invalid connection type"), badURL, badNumber,
			json.NewDecoder(strings.NewReader("")).Decode(new(any)),
		} {
			assert.Equal(t, own.Error(), patch(400, func(context.Context) error { return own }).ResponseStatus.Message)
		}
	})
}
