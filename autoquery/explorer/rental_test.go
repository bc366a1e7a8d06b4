package explorer_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"log/slog"
	"net/http"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/explorer"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

const rentalTables = `
CREATE TABLE city (id integer PRIMARY KEY, city text NOT NULL UNIQUE);
CREATE TABLE member (id integer PRIMARY KEY, first_name text NOT NULL, last_name text NOT NULL, email text UNIQUE,
	city_id integer REFERENCES city, born date, seen datetime, calls time, photo blob);
CREATE TABLE payment (id integer PRIMARY KEY, member_id integer NOT NULL REFERENCES member, amount decimal(6,2), paid datetime);
CREATE TABLE note (id text PRIMARY KEY, folder text NOT NULL, body text);
CREATE TABLE secret (id integer PRIMARY KEY, member_id integer REFERENCES member);
INSERT INTO city VALUES (1, 'Oslo'), (2, 'Lima'), (3, 'Limerick'), (4, '<b>Bold</b>');
INSERT INTO member VALUES (1, 'Ann', 'Lee', 'ann@a.test', 1, '1990-03-04', '2024-05-06 07:08:09.5+02:00', '09:30:00', X'%x'),
	(2, 'Bo', 'Lee', 'bo@a.test', 1, NULL, NULL, NULL, CAST('<svg xmlns="http://www.w3.org/2000/svg"/>' AS blob)),
	(3, 'Cy', 'Annan', NULL, 2, NULL, NULL, NULL, X'89504e470d0a1a0a00');
INSERT INTO payment VALUES (1, 1, 0.1, '2024-01-05 10:00:00'), (2, 1, 0.2, '2024-01-31 23:59:59'), (3, 2, 1200, '2024-04-01 00:00:00'),
	(4, 1, 5, NULL), (5, 3, NULL, '2024-04-02 00:00:00');
INSERT INTO note VALUES ('a.json', 'x.csv', 'first'), ('b', 'x', 'other')`

// rental is a strict API on a catalog. Nobody may read its table secret, and its notes have only a route with a variable.
type rental struct {
	*autoquery.API
	db *testdb.DB
	// imports holds back each import while it is locked.
	imports sync.Mutex
}

func redPNG(t *testing.T, width int) []byte {
	var file bytes.Buffer
	require.NoError(t, png.Encode(&file, image.NewPaletted(image.Rect(0, 0, width, 2), color.Palette{color.RGBA{R: 255, A: 255}})))
	return file.Bytes()
}

func newRental(t *testing.T) *rental {
	db := testdb.New(t, testdb.SQLite)
	db.Exec(fmt.Sprintf(rentalTables, redPNG(t, 3)))
	api := autoquery.New(db.Session(), autoquery.Strict(), autoquery.Writable(anyone), autoquery.Logger(slog.New(slog.DiscardHandler)))
	require.NoError(t, explorer.Mount(api, "/"))
	for table, open := range map[string][]string{"city": {"members"}, "member": {"city", "payments"}, "payment": {"member"}} {
		require.NoError(t, autoquery.ExposeTable(t.Context(), api, table, "/"+table, autoquery.Open(open...)))
	}
	require.NoError(t, autoquery.ExposeTable(t.Context(), api, "note", "/notes/{folder}"))
	require.NoError(t, autoquery.ExposeTable(t.Context(), api, "secret", "/secret", autoquery.Open("member"), autoquery.Authorize(bearers())))
	require.NoError(t, api.Check(t.Context()))
	return &rental{API: api, db: db}
}

func (r *rental) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	if request.Header.Get("Content-Type") == "text/csv" {
		r.imports.Lock()
		defer r.imports.Unlock()
	}
	r.API.ServeHTTP(w, request)
}

// TestRental shares one page among its parts, since loading one takes longer than most of them. Those that write come last.
func TestRental(t *testing.T) {
	r := newRental(t)
	shared := openTab(t, r, "/")
	shared.refusals = []int{http.StatusBadRequest, http.StatusConflict}
	for _, part := range []struct {
		name string
		test func(*tab, *rental)
	}{
		{"the start page", testStartPage},
		{"search", testSearch},
		{"counts of related rows", testCounts},
		{"charts", testCharts},
		{"images", testImages},
		{"routes with variables", testRoutesWithVariables},
		{"pickers and errors", testPickersAndErrors},
		{"import", testImport},
	} {
		t.Run(part.name, func(t *testing.T) {
			p := *shared
			p.t = t
			part.test(&p, r)
		})
	}
}
