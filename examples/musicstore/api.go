package main

import (
	"context"
	"errors"
	"net/http"
	"net/netip"
	"time"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/explorer"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// SearchTracks declares an endpoint's arguments. A tag says what a name does not.
type SearchTracks struct {
	Text     string `autoquery:"q,column:Name,op:contains"`
	Genres   []string
	MaxPrice float64
}

// Listing is a row of a join. AlbumTitle is the album's Title, and ArtistName the artist's Name.
type Listing struct {
	Name       string
	AlbumTitle string
	ArtistName string
	Released   time.Time
	Price      float64
}

func newAPI(ctx context.Context, s *session.Session) (http.Handler, error) {
	api := autoquery.New(s, autoquery.Strict())
	t := fluent.Fields[Track]()
	err := errors.Join(
		// Do the models fit the database? Track's relations lead to all the others.
		s.Check(ctx, (*Track)(nil)),

		// By convention: every column can be filtered, sorted and selected, and so can the open relations.
		autoquery.Expose[Track](api, "/tracks", autoquery.Open("Album.Artist", "Playlists")),
		autoquery.Expose[Album](api, "/albums", autoquery.Open("Artist", "Tracks")),
		autoquery.Expose[Artist](api, "/artists", autoquery.Open("Albums.Tracks")),

		// Declared: only the struct's arguments work.
		autoquery.Expose[Track](api, "/search", autoquery.Declare[SearchTracks](), autoquery.DeclaredOnly()),

		// Joined: three tables, one flat result.
		autoquery.ExposeAs[Track, Listing](api, "/listings", autoquery.Join(&t.Album), autoquery.Join(&t.Album.Artist)),

		// Hand-written.
		autoquery.Expose[Track](api, "/radio", autoquery.Name("Radio"), autoquery.Handler(radio)),

		// Writable: POST, PUT, PATCH and DELETE, one row at a time or in batches.
		autoquery.Expose[Playlist](api, "/playlists", autoquery.Open("Tracks"), autoquery.Writable(fromThisMachine),
			autoquery.SetOnCreate("Created", func(*autoquery.Request) (any, error) { return time.Now(), nil })),

		// A page for browsing all of these.
		explorer.Mount(api, "/"),

		// Last: can a request get around a guard?
		api.Check(ctx),
	)
	return http.NewCrossOriginProtection().Handler(api), err // so that other sites' pages cannot write
}

// radio changes the query that the request means: it plays five well-rated tracks, in any order.
func radio(_ http.ResponseWriter, r *autoquery.Read[Track]) error {
	t := fluent.Fields[Track]()
	r.Query = r.Query.Where(fluent.Col(t.Rating).Gte(4)).OrderBy(fluent.Random()).Take(5)
	return r.Respond()
}

// fromThisMachine stands in for a real check of the caller's credentials.
func fromThisMachine(r *autoquery.Request) error {
	if caller, err := netip.ParseAddrPort(r.HTTP.RemoteAddr); err != nil || !caller.Addr().IsLoopback() {
		return autoquery.ErrForbidden
	}
	return nil
}

// tour is printed at start-up, with the server's address for each %[1]s.
const tour = `Try these, or press Ctrl-C to stop
  the explorer     %[1]s/
  OpenAPI          %[1]s/openapi.json
  filter and sort  %[1]s/tracks?nameContains=love&orderBy=-seconds&take=5&include=total
  relations        %[1]s/albums?artist.country=Iceland&include=artist,tracks
  aggregates       %[1]s/tracks?genre=Jazz&take=0&include=total,AVG(seconds),SUM(price)
  CSV              %[1]s/albums.csv?releasedAfter=2020-01-01&fields=title,released
  declared         %[1]s/search?q=rain&genres=Folk,Soul,Pop&maxPrice=1.50
  joined           %[1]s/listings?artistNameStartsWith=velvet&orderBy=-released&take=5
  hand-written     %[1]s/radio?genre=Funk
  writable         curl %[1]s/playlists -d name=Favourites
`
