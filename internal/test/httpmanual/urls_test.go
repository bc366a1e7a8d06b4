package httpmanual

import (
	"net/http"
	"testing"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/session"
)

func TestThePageOnURLs(t *testing.T) {
	sections := map[string]setUp{}
	for _, heading := range []string{
		"Routes", "Argument names", "Filters through relations", "Values", "Search", "Alternatives and opposites",
		"Counts of related rows", "Keys inside JSON", "Groups", "Paging, order and fields", "include",
		"The rows of an included relation", "Responses", "Writes", "Errors",
	} {
		sections[heading] = everythingOpen
	}
	checkPage(t, "autoquery-urls.md", sections)
}

func anyone(*autoquery.Request) error { return nil }

func everythingOpen(t *testing.T, s *session.Session, check func(error)) http.Handler {
	api := autoquery.New(s, autoquery.Strict(), autoquery.Open("*"), autoquery.Writable(anyone))
	check(autoquery.Expose[Album](api, "/albums"))
	check(autoquery.Expose[Track](api, "/tracks"))
	check(autoquery.Expose[Sale](api, "/sales"))
	check(api.Check(t.Context()))
	return api
}
