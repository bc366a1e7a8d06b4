package httpmanual

import (
	"net/http"
	"testing"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func TestThePageOnSettingUp(t *testing.T) {
	checkPage(t, "autoquery.md", map[string]setUp{
		"AutoQuery":                underAPrefix,
		"What clients can see":     hiddenColumns,
		"Declared arguments":       declaredArguments,
		"Joins and result structs": resultStruct,
		"Hooks":                    ownTracks,
		"Writes":                   writableTracks,
		"Writing relations":        writableRelation,
		"Imports":                  everythingOpen,
	})
}

func underAPrefix(t *testing.T, s *session.Session, check func(error)) http.Handler {
	ctx := t.Context()
	api := autoquery.New(s, autoquery.Strict(), autoquery.Limit(autoquery.Limits{Take: 200}))
	check(autoquery.Expose[Track](api, "/tracks", autoquery.Open("Album")))
	check(autoquery.Expose[Track](api, "/albums/{albumId}/tracks"))
	check(api.Check(ctx))

	mux := http.NewServeMux()
	mux.Handle("/v1/", api)
	return mux
}

func hiddenColumns(_ *testing.T, s *session.Session, check func(error)) http.Handler {
	api := autoquery.New(s, autoquery.Strict())
	check(autoquery.Expose[Track](api, "/tracks", autoquery.Open("Album"), autoquery.Hide("albumId", "composer")))
	return api
}

func declaredArguments(_ *testing.T, s *session.Session, check func(error)) http.Handler {
	api := autoquery.New(s, autoquery.Strict())
	type FindTracks struct {
		IDs        []int64
		MaxSeconds int64
		Record     string `autoquery:"on,column:Album.Title"`
		Search     string `autoquery:"q,column:Name,or,format:%{}%,template:UPPER({Field}) LIKE UPPER({Value})"`
	}
	check(autoquery.Expose[Track](api, "/search", autoquery.Declare[FindTracks](), autoquery.DeclaredOnly()))
	return api
}

func resultStruct(_ *testing.T, s *session.Session, check func(error)) http.Handler {
	api := autoquery.New(s, autoquery.Strict())
	type Listing struct {
		Song       string `autoquery:",column:Name"`
		AlbumTitle string
		Minutes    int64
	}
	t := fluent.Fields[Track]()
	check(autoquery.ExposeAs[Track, Listing](api, "/listings",
		autoquery.Join(&t.Album),
		autoquery.Computed("Minutes", fluent.Num(&t.Seconds).Div(60))))
	return api
}

func ownTracks(_ *testing.T, s *session.Session, check func(error)) http.Handler {
	api := autoquery.New(s, autoquery.Strict())
	t := fluent.Fields[Track]()
	mine := autoquery.Hook(func(r *autoquery.Request, q fluent.Query[Track]) (fluent.Query[Track], error) {
		return q.Where(fluent.Col(&t.AddedBy).Eq(userOf(r.HTTP))), nil
	})
	check(autoquery.Expose[Track](api, "/my/tracks", mine))
	return api
}

func writableTracks(_ *testing.T, s *session.Session, check func(error)) http.Handler {
	api := autoquery.New(s, autoquery.Strict())
	signedIn := func(r *autoquery.Request) error {
		if userOf(r.HTTP) == "" {
			return autoquery.ErrUnauthorized
		}
		return nil
	}
	check(autoquery.Expose[Track](api, "/tracks",
		autoquery.Writable(signedIn, autoquery.Create, autoquery.Patch, autoquery.Delete),
		autoquery.SetOnCreate("AddedBy", func(r *autoquery.Request) (any, error) { return userOf(r.HTTP), nil })))
	return api
}

func writableRelation(_ *testing.T, s *session.Session, check func(error)) http.Handler {
	api := autoquery.New(s, autoquery.Strict(), autoquery.Writable(anyone))
	check(autoquery.Expose[Album](api, "/albums", autoquery.WritableRelations("Tracks")))
	check(autoquery.Expose[Track](api, "/tracks"))
	return api
}
