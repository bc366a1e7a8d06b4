package autoquery_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func ExampleNew() {
	s, ctx := openMusic(), context.Background()
	defer s.Close()

	api := autoquery.New(s, autoquery.Strict(), autoquery.Limit(autoquery.Limits{Take: 200}))
	check(autoquery.Expose[Track](api, "/tracks", autoquery.Open("Album")))
	check(autoquery.Expose[Track](api, "/albums/{albumId}/tracks"))
	check(api.Check(ctx))

	mux := http.NewServeMux()
	mux.Handle("/v1/", api)

	show(mux, "GET /v1/tracks?nameContains=love&orderBy=-seconds&fields=name&include=total")
	show(mux, "GET /v1/albums/2/tracks.csv")
	// Output:
	// 200 {"offset":0,"total":2,"results":[{"name":"Love at Sea"},{"name":"Glove Box"}]}
	// 200 id,name,seconds,albumId
	// 3,Glove Box,95,2
}

func ExampleExpose() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	err := autoquery.Expose[Track](api, "/tracks", autoquery.Open("Album"), autoquery.Hide("albumId"))
	check(err)

	show(api, "GET /tracks?album.title=North+Pier&include=album,MAX(seconds)+longest")
	fmt.Println(autoquery.Expose[Album](api, "/albums", autoquery.Hide("titel")))
	// Output:
	// 200 {"offset":0,"results":[{"id":3,"name":"Glove Box","seconds":95,"album":{"id":2,"title":"North Pier"}}],"meta":{"longest":"95"}}
	// autoquery: exposing autoquery_test.Album: there is no column "titel"; did you mean "title"?
}

func ExampleExposeAs() {
	s := openMusic()
	defer s.Close()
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

	show(api, "GET /listings?minMinutes=5")
	// Output: 200 {"offset":0,"results":[{"song":"Love at Sea","albumTitle":"Low Tide","minutes":5}]}
}

func ExampleExposeDatabase() {
	s, ctx := openMusic(), context.Background()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	check(autoquery.ExposeDatabase(ctx, api, autoquery.ExceptTables("albums"), autoquery.Hide("*_by")))

	show(api, "GET /tracks/1")
	// Output: 200 {"offset":0,"results":[{"id":1,"name":"Salt","seconds":210,"albumId":1}]}
}

func ExampleExposeTable() {
	s, ctx := openMusic(), context.Background()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	check(autoquery.ExposeTable(ctx, api, "albums", "/records"))

	show(api, "GET /records.jsonl?titleEndsWith=tide")
	// Output: 200 {"id":1,"title":"Low Tide"}
}

func ExampleDeclare() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	type FindTracks struct {
		IDs        []int64
		MaxSeconds int64
		Record     string `autoquery:"on,column:Album.Title"`
		Search     string `autoquery:"q,column:Name,or,format:%{}%,template:UPPER({Field}) LIKE UPPER({Value})"`
	}
	check(autoquery.Expose[Track](api, "/search", autoquery.Declare[FindTracks](), autoquery.DeclaredOnly()))

	show(api, "GET /api/FindTracks?on=Low+Tide&maxSeconds=300&q=box&fields=name")
	// Output: 200 {"offset":0,"results":[{"name":"Salt"},{"name":"Glove Box"}]}
}

func ExampleAddConvention() {
	s := openMusic()
	defer s.Close()

	api := autoquery.New(s, autoquery.Strict(),
		autoquery.AddConvention(autoquery.Convention{Pattern: "*AtLeast", Operator: autoquery.Gte}),
		autoquery.RemoveConventions("To*", "End*"))
	check(autoquery.Expose[Track](api, "/tracks"))

	show(api, "GET /tracks?secondsAtLeast=340&fields=name")
	// Output: 200 {"offset":0,"results":[{"name":"Love at Sea"}]}
}

func ExampleHook() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	t := fluent.Fields[Track]()
	mine := autoquery.Hook(func(r *autoquery.Request, q fluent.Query[Track]) (fluent.Query[Track], error) {
		return q.Where(fluent.Col(&t.AddedBy).Eq(userOf(r.HTTP))), nil
	})
	check(autoquery.Expose[Track](api, "/my/tracks", mine))

	show(api, "GET /my/tracks?fields=name")
	// Output: 200 {"offset":0,"results":[{"name":"Salt"},{"name":"Glove Box"}]}
}

func ExampleMeta() {
	s := openMusic()
	defer s.Close()

	api := autoquery.New(s, autoquery.Strict(), autoquery.Meta(func(r *autoquery.Request, calls []autoquery.Call, meta map[string]string) error {
		for _, call := range calls {
			meta[call.Key] = userOf(r.HTTP)
		}
		return nil
	}, "whoami"))
	check(autoquery.Expose[Track](api, "/tracks"))

	show(api, "GET /tracks?take=0&include=whoami()+as+user")
	// Output: 200 {"offset":0,"results":[],"meta":{"user":"ann"}}
}

func ExampleCache() {
	s := openMusic(session.WithCache(cache.Memory(1 << 20)))
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())
	check(autoquery.Expose[Album](api, "/albums", autoquery.Cache(time.Minute)))

	show(api, "GET /albums?id=1")
	show(api, "GET /albums?id=1")
	fmt.Println(s.CacheStats().Hits)
	// Output:
	// 200 {"offset":0,"results":[{"id":1,"title":"Low Tide"}]}
	// 200 {"offset":0,"results":[{"id":1,"title":"Low Tide"}]}
	// 1
}

func ExampleHandler() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	t := fluent.Fields[Track]()
	singles := func(w http.ResponseWriter, read *autoquery.Read[Track]) error {
		read.Query = read.Query.Where(fluent.Col(&t.Seconds).Lt(120))
		result, err := read.Run()
		if err != nil {
			return err
		}
		w.Header().Set("Content-Language", "en")
		return read.Write(result)
	}
	check(autoquery.Expose[Track](api, "/singles", autoquery.Handler(singles)))

	show(api, "GET /singles?fields=name")
	// Output: 200 {"offset":0,"results":[{"name":"Glove Box"}]}
}

func ExampleNewHandler() {
	s := openMusic()
	defer s.Close()

	h, err := autoquery.NewHandler[Track](autoquery.New(s, autoquery.Strict()), []string{"albumId"},
		func(_ http.ResponseWriter, read *autoquery.Read[Track]) error { return read.Respond() })
	check(err)
	mux := http.NewServeMux()
	mux.Handle("GET /albums/{albumId}/tracks", h)

	show(mux, "GET /albums/2/tracks?fields=name")
	// Output: 200 {"offset":0,"results":[{"name":"Glove Box"}]}
}

func ExampleAPI_Handle() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	check(api.Handle("/health", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "ok") })))

	show(api, "GET /health")
	// Output: 200 ok
}

func ExampleWritable() {
	s := openMusic()
	defer s.Close()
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

	show(api, `POST /tracks {"name":"Fog Horn","seconds":420,"albumId":2}`)
	show(api, `PATCH /tracks/4 {"seconds":0}`)
	show(api, `DELETE /tracks?secondsBelow=100`)
	// Output:
	// 201 {"id":4,"result":{"id":4,"name":"Fog Horn","seconds":420,"albumId":2},"count":1}
	// 200 {"id":4,"result":{"id":4,"name":"Fog Horn","seconds":0,"albumId":2},"count":1}
	// 200 {"id":null,"result":null,"count":2}
}

type RenameAlbum struct{ Title string }

func (r *RenameAlbum) Validate() error {
	if r.Title == "" {
		return errors.New("an album needs a title")
	}
	return nil
}

func ExampleDeclareWrite() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	check(autoquery.Expose[Album](api, "/albums",
		autoquery.Writable(anyone, autoquery.Patch), autoquery.DeclareWrite[RenameAlbum](autoquery.Patch)))

	show(api, `POST /api/RenameAlbum {"id":1,"title":"High Tide"}`)
	show(api, `PATCH /albums/1 {"title":""}`)
	// Output:
	// 200 {"id":1,"result":{"id":1,"title":"High Tide"},"count":1}
	// 400 {"responseStatus":{"errorCode":"ValidationFailed","message":"an album needs a title","errors":[]}}
}
