package autoquery_test

import "github.com/sesame-orm/sesame/autoquery"

func ExampleWritableRelations() {
	s := openMusic()
	defer s.Close()
	api := autoquery.New(s, autoquery.Strict(), autoquery.Writable(func(*autoquery.Request) error { return nil }))
	check(autoquery.Expose[Album](api, "/albums", autoquery.WritableRelations("Tracks")))
	check(autoquery.Expose[Track](api, "/tracks"))

	show(api, `POST /albums {"title":"Singles","tracks":[{"id":3},{"name":"Gulls"}]}`)
	show(api, "GET /tracks?albumId=3&fields=id,name")
	// Output:
	// 201 {"id":3,"result":{"id":3,"title":"Singles"},"count":1}
	// 200 {"offset":0,"results":[{"id":3,"name":"Glove Box"},{"id":4,"name":"Gulls"}]}
}
