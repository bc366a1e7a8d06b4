package conformance

import (
	"errors"
	"strconv"
	"strings"
	"time"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

type (
	QueryRockstars struct{ Age *int }

	QueryAdhocRockstars struct {
		FirstName string `autoquery:"first_name"`
	}

	QueryUnknownRockstars struct {
		UnknownInt      int
		UnknownProperty string
	}

	QueryRockstarsConventions struct {
		Ids                                                                   []int //nolint:revive // the suite's spelling
		AgeOlderThan, AgeGreaterThan, GreaterThanAge, AgeGreaterThanOrEqualTo *int
		DateOfBirthGreaterThan, DateDiedLessThan                              *time.Time
		FirstNameStartsWith, LastNameEndsWith, LastNameContains               string
		RockstarAlbumNameContains                                             string
		RockstarIDAfter, RockstarIDOnOrAfter                                  *int
	}

	QueryFieldRockstars struct {
		FirstName                string
		FirstNames               []string
		Age                      *int     `autoquery:",op:>="`
		FirstNameCaseInsensitive string   `autoquery:",column:FirstName,template:UPPER({Field}) LIKE UPPER({Value})"`
		FirstNameStartsWith      string   `autoquery:",column:FirstName,format:{}%,template:{Field} LIKE {Value}"`
		LastNameEndsWith         string   `autoquery:",column:LastName,format:%{},template:{Field} LIKE {Value}"`
		FirstNameBetween         []string `autoquery:",column:FirstName,template:{Field} BETWEEN {Value1} AND {Value2}"`
		OrLastName               string   `autoquery:",column:LastName,or,template:UPPER({Field}) LIKE UPPER({Value})"`
	}

	QueryOrRockstars struct {
		Age       *int
		FirstName string
	}

	QueryOrRockstarsFields struct {
		FirstName, LastName string `autoquery:",or"`
	}

	QueryFieldsImplicitConventions struct {
		FirstNameContains, LastNameEndsWith string `autoquery:",or"`
	}

	QueryRockstarFilters struct {
		IDs, Ages  []int
		FirstNames []string
		IDsBetween []int
	}

	QueryJoinedRockstarAlbums struct {
		Age               *int
		RockstarAlbumName string
	}

	QueryMultiJoinRockstar struct {
		QueryJoinedRockstarAlbums
		RockstarGenreName string
	}

	QueryRockstarAlbumsLeftJoin struct {
		Age          *int
		AlbumName    string
		IDNotEqualTo *int
	}

	QueryRockstarAlbums struct {
		ID, RockstarID *int
		Name, Genre    string
		IDBetween      []int
	}

	QueryPagingTest struct {
		ID, Value *int
		Name      string
	}

	QueryMovies struct {
		IDs              []int
		ImdbIDs, Ratings []string
	}
)

var arithmetic = map[string]func(a, b int) int{
	"ADD":      func(a, b int) int { return a + b },
	"SUBTRACT": func(a, b int) int { return a - b },
	"MULTIPLY": func(a, b int) int { return a * b },
	"DIVIDE":   func(a, b int) int { return a / b },
}

func calculate(_ *aq.Request, calls []aq.Call, meta map[string]string) error {
	for _, call := range calls {
		a, firstErr := strconv.Atoi(call.Args[0])
		b, secondErr := strconv.Atoi(call.Args[1])
		if err := errors.Join(firstErr, secondErr); err != nil {
			return err
		}
		meta[call.Key] = strconv.Itoa(arithmetic[strings.ToUpper(call.Name)](a, b))
	}
	return nil
}

type rockstars = fluent.Query[Rockstar]

// newAPI sets up the endpoints that the suite's README lists.
func newAPI(s *session.Session) (*aq.API, error) {
	api := aq.New(s, aq.Compatible(), aq.Limit(aq.Limits{Take: 100}), aq.RawSQL(), aq.Meta(calculate, "ADD", "SUBTRACT", "MULTIPLY", "DIVIDE"))
	r := fluent.Fields[Rockstar]()
	byAge, byAlbum := aq.Declare[QueryRockstars](), aq.Declare[QueryJoinedRockstarAlbums]()
	albums, genres := aq.Join(&r.Albums), aq.Join(fluent.Fields[RockstarGenre]())
	return api, errors.Join(
		aq.Expose[Rockstar](api, "/query/rockstars", byAge),
		aq.ExposeAs[Rockstar, CustomRockstar](api, "", byAge, aq.Name("QueryCustomRockstars")),
		aq.Expose[Rockstar](api, "", byAge, aq.Name("QueryOverridedRockstars"),
			aq.Hook(func(_ *aq.Request, q rockstars) (rockstars, error) { return q.Take(1), nil })),
		aq.Expose[Rockstar](api, "", byAge, aq.Name("QueryRockstarsFilter"),
			aq.Hook(func(_ *aq.Request, q rockstars) (rockstars, error) {
				return q.Where(fluent.Text(&r.LastName).EndsWith("son")), nil
			})),
		aq.Expose[Rockstar](api, "/adhoc-rockstars", aq.Declare[QueryAdhocRockstars]()),
		aq.Expose[Rockstar](api, "", aq.Declare[QueryUnknownRockstars]()),
		aq.Expose[Rockstar](api, "", aq.Declare[QueryRockstarsConventions]()),
		aq.Expose[Rockstar](api, "", aq.Declare[QueryFieldRockstars]()),
		aq.Expose[Rockstar](api, "/OrRockstars", aq.Declare[QueryOrRockstars](), aq.Or()),
		aq.Expose[Rockstar](api, "/OrRockstarsFields", aq.Declare[QueryOrRockstarsFields]()),
		aq.Expose[Rockstar](api, "", aq.Declare[QueryFieldsImplicitConventions]()),
		aq.Expose[Rockstar](api, "", aq.Declare[QueryRockstarFilters](), aq.Name("QueryGetRockstars"), aq.Or()),
		aq.Expose[Rockstar](api, "", aq.Name("QueryGetRockstarsDynamic"), aq.Or()),
		aq.Expose[Rockstar](api, "", aq.Declare[QueryRockstarFilters]()),
		aq.ExposeAs[Rockstar, CustomRockstar](api, "/customrockstars", albums, byAlbum),
		aq.ExposeAs[Rockstar, CustomRockstar](api, "", aq.Join(fluent.Fields[RockstarAlbum]()), aq.Name("QueryRockstarAlbumsImplicit")),
		aq.ExposeAs[Rockstar, CustomRockstar](api, "", aq.LeftJoin("Albums"), aq.Declare[QueryRockstarAlbumsLeftJoin]()),
		aq.ExposeAs[Rockstar, CustomRockstar](api, "", albums, genres, aq.Declare[QueryMultiJoinRockstar]()),
		aq.ExposeAs[Rockstar, RockstarAlias](api, "", albums, byAlbum, aq.Name("QueryRockstarAlias")),
		aq.ExposeAs[Rockstar, CustomSelectRockstar](api, "", albums, byAlbum, aq.Name("QueryJoinedRockstarAlbumsCustomSelect"),
			aq.Computed("Age", fluent.NumOf[int](r.Age).Mul(2))),
		aq.ExposeAs[Rockstar, RockstarReference](api, "/query/rockstar-references", byAge, aq.Name("QueryRockstarsWithReferences")),
		aq.Expose[RockstarAlbum](api, "/query/rockstaralbums", aq.Declare[QueryRockstarAlbums]()),
		aq.Expose[PagingTest](api, "/query/pagingtest", aq.Declare[QueryPagingTest]()),
		aq.Expose[Movie](api, "/movies/search", aq.Name("SearchMovies")),
		aq.Expose[Movie](api, "/movies", aq.Declare[QueryMovies](), aq.Or()),
		aq.Expose[TypeWithEnum](api, "/query-enums", aq.Name("QueryTypeWithEnums")),
	)
}
