package server_test

import (
	"encoding/csv"
	"encoding/json"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/chinook"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// The SQL has the names of the SQLite and MySQL forms. Its keywords are in capitals.
var chinookQuestions = []struct{ path, key, sql string }{
	{"/track?album.artist.name=Queen", "trackId",
		"SELECT TrackId FROM Track JOIN Album USING (AlbumId) JOIN Artist a USING (ArtistId) WHERE a.Name = 'Queen' ORDER BY 1"},
	{"/artist?albums.titleContains=live&include=albums", "name",
		"SELECT Name FROM Artist WHERE ArtistId IN (SELECT ArtistId FROM Album WHERE LOWER(Title) LIKE '%live%') ORDER BY ArtistId"},
	{"/InvoiceLine?unitPriceAbove=0.99&take=25", "invoiceLineId", "SELECT InvoiceLineId FROM InvoiceLine WHERE UnitPrice > 0.99 ORDER BY 1"},
	{"/invoice_line?invoice.customer.supportRep.lastName=Park&track.genre.name=Jazz", "invoiceLineId",
		`SELECT InvoiceLineId FROM InvoiceLine JOIN Invoice USING (InvoiceId) JOIN Customer USING (CustomerId)
		JOIN Employee e ON EmployeeId = SupportRepId JOIN Track USING (TrackId) JOIN Genre g USING (GenreId)
		WHERE e.LastName = 'Park' AND g.Name = 'Jazz' ORDER BY 1`},
	{"/track?playlists.name=Music&genreId=2", "trackId",
		`SELECT DISTINCT TrackId FROM Track JOIN PlaylistTrack USING (TrackId) JOIN Playlist p USING (PlaylistId)
		WHERE p.Name = 'Music' AND GenreId = 2 ORDER BY 1`},
	{"/track?orderBy=-composer,milliseconds&take=200", "trackId", "SELECT TrackId FROM Track ORDER BY Composer DESC, Milliseconds, TrackId"},
	{"/album?orderBy=artist.name&take=50", "albumId", "SELECT AlbumId FROM Album JOIN Artist USING (ArtistId) ORDER BY Name, AlbumId"},
	{"/playlist_track?orderBy=-trackId", "playlistId", "SELECT PlaylistId FROM PlaylistTrack ORDER BY TrackId DESC, PlaylistId"},
	{"/employee?reportsToEmployee.firstName=Nancy", "employeeId",
		"SELECT e.EmployeeId FROM Employee e JOIN Employee m ON m.EmployeeId = e.ReportsTo WHERE m.FirstName = 'Nancy' ORDER BY 1"},
	{"/invoice?invoiceDateBetween=2022-01-08,2022-03-11&orderBy=-invoiceDate&take=3", "total",
		"SELECT Total FROM Invoice WHERE InvoiceDate BETWEEN '2022-01-08' AND '2022-03-11 00:00:00' ORDER BY InvoiceDate DESC, InvoiceId"},
	{"/customer?companyIsNull&countryIn=Brazil,Canada", "customerId",
		"SELECT CustomerId FROM Customer WHERE Company IS NULL AND Country IN ('Brazil', 'Canada') ORDER BY 1"},
	{"/customer?fields=DISTINCT country&orderBy=country&take=5", "country", "SELECT DISTINCT Country FROM Customer ORDER BY 1"},
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

func TestPublishedChinook(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLite {
			db.URL = chinook.SQLiteFile(t)
			s, err := session.Open(t.Context(), "sqlite:"+db.URL+"?mode=ro")
			require.NoError(t, err)
			defer s.Close()
			db.Bun = s.DB()
		} else {
			chinook.RunScript(t, db.Bun)
		}
		ask := func(query string) (values []string) {
			if db.Kind == testdb.Postgres {
				query = wordStart.ReplaceAllString(query, "${1}_$2")
			}
			require.NoError(t, db.Bun.NewRaw(query).Scan(t.Context(), &values))
			require.NotEmpty(t, values, query)
			return values
		}
		s := start(t, db.URL, server.Config{})
		for _, q := range chinookQuestions {
			var got []string
			for _, r := range s.all(t, q.path) {
				got = append(got, plain(r[q.key]))
			}
			assert.Equal(t, ask(q.sql), got, q.path)
		}

		p := s.get(t, "/invoice?billingCountry=USA&take=1&include=total,MAX(total) most")
		assert.Equal(t, ask("SELECT COUNT(*) FROM Invoice WHERE BillingCountry = 'USA'")[0], strconv.Itoa(p.Total))
		assert.Equal(t, ask("SELECT MAX(Total) FROM Invoice WHERE BillingCountry = 'USA'")[0], p.Meta["most"])

		var sizes []string
		for _, playlist := range s.get(t, "/playlist?include=tracks.album").Results {
			var tracks []row
			require.NoError(t, json.Unmarshal(playlist["tracks"], &tracks))
			sizes = append(sizes, strconv.Itoa(len(tracks)))
		}
		assert.Equal(t, ask("SELECT COUNT(TrackId) FROM Playlist LEFT JOIN PlaylistTrack USING (PlaylistId) GROUP BY PlaylistId ORDER BY PlaylistId"), sizes)

		records, err := csv.NewReader(strings.NewReader(s.do(t, http.MethodGet, "/track.csv", "").body)).ReadAll()
		require.NoError(t, err)
		assert.Len(t, records, 1+3503)
		assert.Equal(t, "trackId name albumId mediaTypeId genreId composer milliseconds bytes unitPrice", strings.Join(records[0], " "))
		assert.Equal(t, 8715, strings.Count(s.do(t, http.MethodGet, "/PlaylistTrack.jsonl", "").body, "\n"))
	})
}
