package autoquery_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/chinook"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

var chinookCases = []struct{ url, column, sql string }{
	{"/track?nameContains=LOVE&orderBy=-milliseconds&take=50", "trackId",
		"SELECT track_id FROM track WHERE LOWER(name) LIKE '%love%' ORDER BY milliseconds DESC, track_id"},
	{"/track?album.artist.name=AC/DC&milliseconds>300000", "trackId", `SELECT track_id FROM track JOIN album USING (album_id)
		JOIN artist ON artist.artist_id = album.artist_id WHERE artist.name = 'AC/DC' AND milliseconds > 300000 ORDER BY 1`},
	{"/track?composer=&genreIds=1,3&unitPrice=0.99&take=70", "trackId",
		"SELECT track_id FROM track WHERE composer IS NULL AND genre_id IN (1, 3) AND unit_price = 0.99 ORDER BY 1"},
	{"/track?orderByDesc=album.artistId,-bytes&fields=trackId", "trackId",
		"SELECT track_id FROM track JOIN album USING (album_id) ORDER BY artist_id DESC, bytes, track_id"},
	{"/track?playlists.name=Grunge", "trackId", "SELECT track_id FROM playlist_track JOIN playlist USING (playlist_id) WHERE name = 'Grunge' ORDER BY 1"},
	{"/track?fields=DISTINCT+genreId&minBytes=20000000&take=3", "genreId", "SELECT DISTINCT genre_id FROM track WHERE bytes >= 20000000 ORDER BY 1"},
	{"/artist?albums.titleContains=live&take=5", "artistId", "SELECT DISTINCT artist_id FROM album WHERE LOWER(title) LIKE '%live%' ORDER BY 1"},
	{"/invoice?totalBetween=5.94,8.91&billingCountry!=USA&orderBy=-invoiceDate&take=30", "invoiceId",
		"SELECT invoice_id FROM invoice WHERE total BETWEEN 5.94 AND 8.91 AND billing_country <> 'USA' ORDER BY invoice_date DESC, invoice_id"},
	{"/invoice?sinceInvoiceDate=2023-01-01&beforeInvoiceDate=2024-01-01", "invoiceId",
		"SELECT invoice_id FROM invoice WHERE invoice_date >= '2023-01-01' AND invoice_date < '2024-01-01' ORDER BY 1"},
	{"/track?search=LOVE+page&take=2", "trackId", `SELECT track_id FROM track WHERE (LOWER(name) LIKE '%love%' OR LOWER(composer) LIKE '%love%')
		AND (LOWER(name) LIKE '%page%' OR LOWER(composer) LIKE '%page%') ORDER BY 1`},
	{"/track?or.genreId=5&or.nameContains=love&unitPriceBelow=1&or2.minBytes=9000000&or2.composer=", "trackId", `SELECT track_id FROM track
		WHERE (genre_id = 5 OR LOWER(name) LIKE '%love%') AND unit_price < 1 AND (bytes >= 9000000 OR composer IS NULL) ORDER BY 1`},
	{"/track?not.composerContains=th&not.nameContains=live&genreId=4", "trackId", `SELECT track_id FROM track
		WHERE (composer IS NULL OR LOWER(composer) NOT LIKE '%th%') AND LOWER(name) NOT LIKE '%live%' AND genre_id = 4 ORDER BY 1`},
	{"/artist?albums.countAbove=3&orderBy=-albums.count&fields=name,albums.count&take=5", "albumsCount",
		"SELECT COUNT(*) FROM album GROUP BY artist_id HAVING COUNT(*) > 3 ORDER BY 1 DESC"},
	{"/invoice?groupBy=billingCountry,YEAR(invoiceDate)+year&aggregate=SUM(total)+revenue,COUNT+n&revenueAbove=40&year=2023&orderBy=-n,-revenue&take=2", "billingCountry",
		`SELECT billing_country FROM invoice WHERE invoice_date >= '2023-01-01' AND invoice_date < '2024-01-01'
		GROUP BY billing_country HAVING SUM(total) > 40 ORDER BY COUNT(*) DESC, SUM(total) DESC, 1`},
	{"/invoice?groupBy=MONTH(invoiceDate)&aggregate=COUNT+n&take=40", "n",
		"SELECT COUNT(*) FROM invoice GROUP BY SUBSTR(CAST(invoice_date AS CHAR(30)), 1, 7) ORDER BY MIN(invoice_date)"},
}

func TestChinookOverHTTPAgreesWithHandWrittenSQL(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		chinook.Load(t, db.Bun)
		s := db.Session()
		structs, tables := autoquery.New(s, autoquery.Open("*")), autoquery.New(s)
		require.NoError(t, errors.Join(
			autoquery.Expose[chinook.Track](structs, "/track"), autoquery.Expose[chinook.Artist](structs, "/artist"),
			autoquery.Expose[chinook.Invoice](structs, "/invoice"), autoquery.ExposeDatabase(t.Context(), tables),
		))
		for _, api := range []http.Handler{structs, tables} {
			c := caller{t: t, handler: api}
			for _, test := range chinookCases {
				var want []string
				require.NoError(t, db.Bun.NewRaw(test.sql).Scan(t.Context(), &want))
				require.NotEmpty(t, want, test.sql)
				got, _ := c.all(test.url, test.column)
				assert.Equal(t, strings.Join(want, " "), got, test.url)
				assert.Equal(t, len(want), *c.get(test.url + "&include=total").Total, test.url)
			}

			var newest []string
			require.NoError(t, db.Bun.NewRaw(`SELECT album_id FROM album a WHERE LOWER(title) LIKE '%live%' AND 2 > (SELECT COUNT(*) FROM album b
				WHERE b.artist_id = a.artist_id AND LOWER(b.title) LIKE '%live%' AND b.title > a.title) ORDER BY artist_id, title DESC`).Scan(t.Context(), &newest))
			included := c.get("/artist?include=albums&include.albums.take=2&include.albums.orderBy=-title&include.albums.titleContains=live")
			assert.Equal(t, strings.Join(newest, " "), strings.Join(strings.Fields(strings.NewReplacer("[", " ", "]", " ").Replace(included.related("albums", "albumId"))), " "))

			db.Log.Take()
			text := c.get("/artist?include=albums.tracks").text()
			assert.Len(t, db.Log.Take(), 3)
			assert.Equal(t, 3503, strings.Count(text, `"trackId"`))
			assert.Contains(t, c.refused("/track?include=playlists.tracks.playlists.tracks.playlists&fields=trackId"), "100000 (Rows)")
		}
	})
}

// fragile cannot be written once it is above 9,000.
type fragile int64

func (f fragile) MarshalJSON() ([]byte, error) {
	if f > 9000 {
		return nil, errors.New("too large")
	}
	return json.Marshal(fmt.Sprintf("%0100d", int64(f)))
}

func TestAnExportThatFailsPartWayIsAborted(t *testing.T) {
	type Reading struct {
		ID fragile `bun:",pk"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		readings := make([]Reading, 9001)
		for i := range readings {
			readings[i].ID = fragile(i + 1)
		}
		db.Create((*Reading)(nil))
		db.Seed(&readings)
		api := autoquery.New(db.Session(), quiet, autoquery.Limit(autoquery.Limits{Export: 1e6}))
		require.NoError(t, autoquery.Expose[Reading](api, "/readings"))
		server := httptest.NewServer(api)
		defer server.Close()
		read := func(url string) (int, string, error) {
			response, err := server.Client().Get(server.URL + url)
			require.NoError(t, err)
			defer response.Body.Close()
			text, err := io.ReadAll(response.Body)
			return response.StatusCode, string(text), err
		}
		for _, format := range []string{"csv", "jsonl"} {
			_, text, err := read("/readings." + format + "?idBelow=9000")
			require.NoError(t, err)
			assert.GreaterOrEqual(t, strings.Count(text, "\n"), 8999)
			_, _, err = read("/readings." + format)
			require.ErrorIs(t, err, io.ErrUnexpectedEOF)
			status, _, _ := read("/readings." + format + "?idAbove=8990")
			assert.Equal(t, 500, status, "nothing had been sent yet")
		}
		assert.Zero(t, db.Bun.Stats().InUse)
	})
}
