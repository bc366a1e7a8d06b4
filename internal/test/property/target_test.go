package property

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// marks are in no statement of Sesame's and in no name of a table or column. Requests carry them in every position.
var marks = regexp.MustCompile(`(?i)zq|31337`)

// target is a writable API whose statements and log can be seen.
type target struct {
	*autoquery.API
	db      *testdb.DB
	session *session.Session
	log     *bytes.Buffer
	known   []knownAnswer
}

func newTarget(db *testdb.DB, s *session.Session, known []knownAnswer) target {
	log := new(bytes.Buffer)
	anyone := func(*autoquery.Request) error { return nil }
	api := autoquery.New(s, autoquery.Writable(anyone), autoquery.Logger(slog.New(slog.NewTextHandler(log, nil))))
	return target{API: api, db: db, session: s, log: log, known: known}
}

// catalogTarget serves the awkward schema, with no structs.
func catalogTarget(t testing.TB, db *testdb.DB) target {
	awkward.Load(t, db.Bun)
	if db.Kind == testdb.SQLite { // its foreign keys are wrong, so SQLite fails writes to it and to their tables, whatever they hold
		db.Exec(`DROP TABLE "no rowid"`)
	}
	api := newTarget(db, db.Open(), catalogAnswers)
	require.NoError(t, autoquery.ExposeDatabase(t.Context(), api.API))
	return api
}

type search struct {
	Words   string   `autoquery:",column:Name,or,format:%{}%,template:UPPER({Field}) LIKE UPPER({Value})"`
	Outside []int64  `autoquery:",column:Age,template:{Field} < {Value1} OR {Field} > {Value2}"`
	Among   []string `autoquery:",column:Note,template:{Field} IN ({Values})"`
}

// modelTarget serves the models of the property tests.
func modelTarget(t testing.TB, db *testdb.DB) target {
	w := newWorld(t, db)
	w.fill(t, roll(0, 0))
	api, open := newTarget(db, w.session, w.knownAnswers(t)), autoquery.Open("*")
	require.NoError(t, errors.Join(autoquery.Expose[Team](api.API, "/teams", open), autoquery.Expose[Post](api.API, "/posts", open, autoquery.Compatible()),
		autoquery.Expose[Person](api.API, "/people", open, autoquery.Declare[search]())))
	return api
}

var errUndo = errors.New("undo")

// answer is what the API said to one request. Its status is 0 if the request was too malformed to send.
type answer struct {
	status int
	isJSON bool
	body   string
	next   string // the link to the next page
}

func (a answer) succeeded() bool { return a.status/100 == 2 }

// send fails on a 5xx, on a malformed answer and on request text in SQL. It undoes a write.
func (api target) send(ctx context.Context, method, uri, body string) (answer, error) {
	r, err := http.NewRequestWithContext(context.WithValue(ctx, tenantKey{}, int64(1)), method, uri, strings.NewReader(body))
	if err != nil {
		return answer{}, nil //nolint:nilerr // no server would get that far
	}
	recorder := httptest.NewRecorder()
	serve := func(ctx context.Context) error {
		api.ServeHTTP(recorder, r.WithContext(ctx))
		return errUndo
	}
	api.log.Reset()
	if method == http.MethodGet {
		err = serve(r.Context())
	} else {
		err = api.session.InTx(r.Context(), serve)
	}
	statements := strings.Join(api.db.Log.Take(), "\n")
	got := answer{
		status: recorder.Code,
		isJSON: strings.HasPrefix(recorder.Header().Get("Content-Type"), "application/json;"),
		body:   recorder.Body.String(),
	}
	switch {
	case !errors.Is(err, errUndo):
	case got.status >= http.StatusInternalServerError:
		err = fmt.Errorf("status %d: %s", got.status, api.log)
	case marks.MatchString(statements):
		err = errors.New("the request's text is in a statement")
	case got.isJSON && !json.Valid([]byte(got.body)):
		err = fmt.Errorf("the answer is not JSON: %.500q", got.body)
	default:
		var page struct{ Next string }
		_ = json.Unmarshal([]byte(got.body), &page) // other answers have no next page
		got.next = page.Next
		return got, nil
	}
	return answer{}, fmt.Errorf("%s: %s %.600s %.600q\n%w\n%.1500s", api.db.Kind, method, uri, body, err, statements)
}

// check sends a request and returns its answer. If that has a next page, check also follows the link.
func (api target) check(ctx context.Context, method, uri, body string, forge func(values []byte) []byte) (answer, error) {
	got, err := api.send(ctx, method, uri, body)
	if err != nil || got.next == "" {
		return got, err
	}
	return got, api.follow(ctx, got.next, forge)
}

// follow asks for a next page, and asks again with other sort values in the cursor, as anyone could.
func (api target) follow(ctx context.Context, next string, forge func(values []byte) []byte) error {
	if _, err := api.send(ctx, http.MethodGet, next, ""); err != nil {
		return err
	}
	link, err := url.Parse(next)
	if err != nil {
		return err
	}
	const header = 5
	cursor := link.Query().Get("cursor")
	data, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || cursor == "" {
		return err
	}
	data = append(data[:header:header], forge(data[header:len(data)-crc32.Size])...)
	forged := base64.RawURLEncoding.EncodeToString(binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data)))
	_, err = api.send(ctx, http.MethodGet, strings.Replace(next, cursor, forged, 1), "")
	return err
}
