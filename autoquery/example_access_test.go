package autoquery_test

import (
	"context"
	"fmt"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
)

func ExampleStrict() {
	s := openMusic()
	defer s.Close()

	api := autoquery.New(s, autoquery.Strict())
	check(autoquery.Expose[Track](api, "/albums/{albumId}/tracks"))
	check(api.Check(context.Background()))

	show(api, "GET /albums/2/tracks?fields=name")
	show(api, "GET /api/QueryTrack") // without Strict, this would list the tracks of every album
	// Output:
	// 200 {"offset":0,"results":[{"name":"Glove Box"}]}
	// 404 {"responseStatus":{"errorCode":"NotFound","message":"there is no route /api/QueryTrack","errors":[]}}
}

func ExampleAPI_Check() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict())

	mine := autoquery.Hook(func(r *autoquery.Request, q fluent.Query[Track]) (fluent.Query[Track], error) {
		return q.WhereOp("AddedBy", "=", userOf(r.HTTP)), nil
	})
	check(autoquery.Expose[Track](api, "/tracks", mine))
	check(autoquery.Expose[Album](api, "/albums", autoquery.Open("Tracks"))) // it would show everyone's tracks

	fmt.Println(api.Check(context.Background()))
	// Output:
	// autoquery: the API is not safe as it is set up:
	// - the relation Tracks of /albums shows more than /tracks, which has a Hook; guard the table with session.Policy and Hide, which hold on every path
}

func ExampleHideUnless() {
	s := openMusic()
	defer s.Close()
	is := func(name string) func(*autoquery.Request) bool {
		return func(r *autoquery.Request) bool { return userOf(r.HTTP) == name }
	}

	api := autoquery.New(s, autoquery.Strict())
	check(autoquery.Expose[Track](api, "/tracks", autoquery.HideUnless(is("ann"), "seconds"), autoquery.HideUnless(is("bob"), "albumId")))

	show(api, "GET /tracks/1") // sent by ann
	// Output: 200 {"offset":0,"results":[{"id":1,"name":"Salt","seconds":210}]}
}
