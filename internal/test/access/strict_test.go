package access_test

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// These are the traps that Strict closes by itself.

// eachPair runs a test on two APIs with the same endpoints. Check must pass the strict one, and say a text of the other.
func eachPair(t *testing.T, says string, expose func(*autoquery.API) error, test func(db *testdb.DB, strict, plain visitor), opts ...session.Option) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		office(db)
		strict, plain := autoquery.New(db.Session(opts...), autoquery.Strict(), quiet), autoquery.New(db.Session(opts...), quiet)
		require.NoError(t, expose(strict))
		require.NoError(t, expose(plain))
		require.NoError(t, strict.Check(t.Context()))
		require.ErrorContains(t, plain.Check(t.Context()), says)
		test(db, visitor{t, strict, bob}, visitor{t, plain, bob})
	})
}

func TestStrictRoutesCannotGoRoundMiddleware(t *testing.T) {
	expose := func(api *autoquery.API) error {
		return autoquery.Expose[Memo](api, "/users/{userId}/memos", autoquery.Writable(anyone, autoquery.Create))
	}
	guarded := func(v visitor) visitor {
		mux := http.NewServeMux()
		mux.Handle("/", v.handler)
		mux.HandleFunc("/users/{id}/", func(w http.ResponseWriter, r *http.Request) {
			if r.PathValue("id") != strconv.FormatInt(v.user, 10) {
				w.WriteHeader(http.StatusForbidden)
				return
			}
			v.handler.ServeHTTP(w, r)
		})
		return visitor{v.t, mux, v.user}
	}
	eachPair(t, "/api/QueryMemo", expose, func(_ *testdb.DB, strict, plain visitor) {
		strict, plain = guarded(strict), guarded(plain)
		for _, url := range []string{"/api/QueryMemo", "/json/reply/QueryMemo", "/Users/1/memos", "/us_ers/1/memos", "/users/2/users/1/memos"} {
			require.Contains(t, plain.gets(http.StatusOK, "GET "+url), "ann's")
			strict.gets(http.StatusNotFound, "GET "+url)
		}
		for _, request := range []string{"POST /api/CreateMemo {}", "POST /api/CreateMemo[] []", "GET /%75sers/2/memos", "GET /users/2/memos/", "OPTIONS /api/QueryMemo"} {
			strict.gets(http.StatusNotFound, request)
		}
		require.Equal(t, "3", strict.ids("/users/2/memos"))
		require.Equal(t, "3", strict.ids("/users/2/memos/3.json"))
		strict.gets(http.StatusBadRequest, "GET /users/2/memos?userId=1")
		require.Equal(t, "/users/2/memos/4", strict.send(`POST /users/2/memos {"text":"x"}`).Header().Get("Location"))
		require.NotContains(t, strict.documents(), "/api/creatememo")
	})
}

func TestStrictAPIStillFindsItsPrefix(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		api := autoquery.New(office(db), autoquery.Strict())
		require.NoError(t, autoquery.Expose[Memo](api, "/memos"))
		mux := http.NewServeMux()
		mux.Handle("/v1/", api)
		mux.Handle("/orgs/{org}/", api)
		mux.Handle("/v2/", http.StripPrefix("/v2", api))
		for _, url := range []string{"/v1/memos", "/orgs/7/memos", "/v2/memos", "/v1/api/QueryMemo"} {
			require.Equal(t, "1 2 3", visitor{t, mux, bob}.ids(url))
		}
	})
}

func TestStrictAPITakesNoPartOfARouteForItsPrefix(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := office(db)
		for _, c := range []struct{ route, outer, url string }{
			{"/{userId}/memos", "/{id}/", "/2/1/memos"},
			{"/users/{userId}/memos", "GET /v1/users/{id}/", "/v1/users/2/users/1/memos"},
			{"/users/{userId}/memos", "/{kind}/{id}/", "/users/2/users/1/memos"},
		} {
			api, mux := autoquery.New(s, autoquery.Strict()), http.NewServeMux()
			require.NoError(t, autoquery.Expose[Memo](api, c.route))
			mux.Handle(c.outer, api)
			visitor{t, mux, bob}.gets(http.StatusNotFound, "GET "+c.url)
		}
	})
}

func TestStrictRelationDoesNotLeaveTheRowsThatAnAuthorizerAdmitsTo(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		self := autoquery.Authorize(func(r *autoquery.Request) error {
			if r.HTTP.PathValue("userId") != strconv.FormatInt(userOf(r), 10) {
				return autoquery.ErrForbidden
			}
			return nil
		})
		for _, s := range []*session.Session{office(db), db.Session(session.Policy[Memo](session.Rules{Read: anyRow}))} {
			api := autoquery.New(s, autoquery.Strict())
			require.NoError(t, autoquery.Expose[Memo](api, "/users/{userId}/memos", self, autoquery.Open("User.Memos")))
			v := visitor{t, api, bob}
			v.gets(http.StatusOK, "GET /users/2/memos?fields=user.name")
			v.gets(http.StatusBadRequest, "GET /users/2/memos?fields=user.memos.text")
		}
	})
}

func TestStrictStarOpensNoRelationThatGoesByAHiddenColumn(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		api := autoquery.New(office(db), autoquery.Strict(), autoquery.Hide("memos.user_id"))
		require.NoError(t, autoquery.Expose[Memo](api, "/memos", autoquery.Open("User")))
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.Open("*")))
		v := visitor{t, api, bob}
		v.gets(http.StatusOK, "GET /memos?include=user")
		v.gets(http.StatusBadRequest, "GET /users?include=memos")
	})
}

// Page has a key that clients choose.
type Page struct {
	Slug string `bun:",pk,type:varchar(20)"`
	Body string
}

func TestStrictWriteNeedsTheRightToWhatItTurnsOutToDo(t *testing.T) {
	const create, replace = `PUT /pages {"slug":"new","body":"x"}`, `PUT /pages {"slug":"old","body":"x"}`
	cases := map[autoquery.Action]struct {
		refused []string
		allowed string
		status  int
		bodies  []string
	}{
		autoquery.Create: {[]string{create, `PUT /pages [{"slug":"a"},{"slug":"b"}]`}, replace, http.StatusOK, []string{"x"}},
		autoquery.Update: {[]string{replace}, create, http.StatusCreated, []string{"x", "secret"}},
		autoquery.Query: {
			[]string{replace, `PATCH /pages/old {}`, `PUT /pages/old {"body":"x"}`, "DELETE /pages/old", "DELETE /pages?bodyStartsWith=s"},
			create, http.StatusCreated, []string{"x", "secret"},
		},
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Page)(nil))
		for action, c := range cases {
			db.Exec("DELETE FROM pages", "INSERT INTO pages (slug, body) VALUES ('old', 'secret')")
			allButOne := autoquery.Authorize(func(r *autoquery.Request) error {
				if r.Action == action {
					return autoquery.ErrForbidden
				}
				return nil
			})
			api := autoquery.New(db.Session(), autoquery.Strict())
			require.NoError(t, autoquery.Expose[Page](api, "/pages", allButOne, autoquery.Writable(anyone)))
			v := visitor{t, api, bob}
			for _, request := range c.refused {
				require.NotContains(t, v.gets(http.StatusForbidden, request), "secret")
			}
			v.gets(c.status, c.allowed)
			require.Equal(t, c.bodies, stored[string](world{DB: db, t: t}, "body", "pages ORDER BY slug"), action)
		}
	})
}

type userCount struct{ ID, Count int64 }

type memoLine struct {
	ID   int64
	Line string
}

func TestComputedFieldKeepsTheGuardsOfWhatItReads(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		memo := fluent.Fields[Memo]()
		api := autoquery.New(office(db), autoquery.Strict(), autoquery.HideUnless(isAnn, "users.email"))
		require.NoError(t, autoquery.ExposeAs[Memo, memoLine](api, "/mail", autoquery.Computed("Line", fluent.Text(&memo.User.Email).Lower())))
		require.NoError(t, autoquery.ExposeAs[User, memoLine](api, "/raw", autoquery.Computed("Line", fluent.SQLExpr[string]("LOWER(email)"))))
		require.NoError(t, autoquery.ExposeAs[User, userCount](api, "/pay", autoquery.Computed("Count", fluent.Named("Salary.Amount"))))
		require.NoError(t, autoquery.Expose[User](api, "/users"))
		require.NoError(t, autoquery.Expose[Salary](api, "/salaries", annOnly))
		for _, url := range []string{"/mail", "/raw"} {
			require.Contains(t, visitor{t, api, ann}.gets(http.StatusOK, "GET "+url), "@a.test")
			require.NotContains(t, visitor{t, api, bob}.gets(http.StatusOK, "GET "+url), "@a.test")
			visitor{t, api, bob}.gets(http.StatusBadRequest, "GET "+url+"?lineStartsWith=a")
		}
		require.Contains(t, visitor{t, api, ann}.gets(http.StatusOK, "GET /pay"), "900")
		visitor{t, api, bob}.gets(http.StatusForbidden, "GET /pay")
	})
}

type Team struct {
	ID    int64  `bun:",pk"`
	Users []User `bun:"m2m:seats,join:Team=User"`
}

type Seat struct {
	TeamID int64 `bun:",pk"`
	UserID int64 `bun:",pk"`
	Team   *Team `bun:"rel:belongs-to,join:team_id=id"`
	User   *User `bun:"rel:belongs-to,join:user_id=id"`
}

func TestStrictJoinNeedsItsJunctionsAuthorizer(t *testing.T) {
	expose := func(api *autoquery.API) error {
		require.NoError(t, autoquery.ExposeAs[Team, userCard](api, "/teams", autoquery.Join("Users")))
		return autoquery.Expose[Seat](api, "/seats", annOnly)
	}
	eachPair(t, "the endpoints of seats", expose, func(_ *testdb.DB, strict, _ visitor) {
		strict.gets(http.StatusForbidden, "GET /teams")
	}, session.WithModels((*Seat)(nil)))
}

type userPay struct {
	ID     int64
	Amount int64
}

func TestStrictJoinsAndPathsNeedTheirTargetsAuthorizer(t *testing.T) {
	expose := func(api *autoquery.API) error {
		require.NoError(t, autoquery.ExposeAs[User, userPay](api, "/pay", autoquery.LeftJoin("Salary")))
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.Arguments(autoquery.Argument{Name: "earns", Column: "Salary.Amount"})))
		return autoquery.Expose[Salary](api, "/salaries", annOnly)
	}
	eachPair(t, "the join to Salary", expose, func(_ *testdb.DB, strict, plain visitor) {
		require.Contains(t, plain.gets(http.StatusOK, "GET /pay"), "900")
		require.Equal(t, "1", plain.ids("/users?earns=900"))
		strict.gets(http.StatusForbidden, "GET /pay")
		strict.gets(http.StatusBadRequest, "GET /users?earns=900")
		require.NotContains(t, strict.gets(http.StatusBadRequest, "GET /users?earn=900"), "earns")
		require.NotContains(t, strict.documents(), "amount")
		strict.user = ann
		require.Contains(t, strict.gets(http.StatusOK, "GET /pay"), "900")
		require.Equal(t, "1", strict.ids("/users?earns=900"))
	})
}

func TestStrictRelationIsOpenOnlyToCallersWhoSeeTheWholeTarget(t *testing.T) {
	expose := func(api *autoquery.API) error {
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.Open("Memos")))
		require.NoError(t, autoquery.Expose[Memo](api, "/my/memos", ownMemos))
		return autoquery.Expose[Memo](api, "/memos", annOnly)
	}
	eachPair(t, "the relation Memos", expose, func(_ *testdb.DB, strict, plain visitor) {
		require.Contains(t, plain.gets(http.StatusOK, "GET /users?include=memos"), "ann's")
		strict.gets(http.StatusBadRequest, "GET /users?include=memos")
		strict.user = ann
		require.Contains(t, strict.gets(http.StatusOK, "GET /users?include=memos"), "bob's")
	})
}

func TestStrictArgumentIsOnlyItsFilter(t *testing.T) {
	expose := func(api *autoquery.API) error {
		return autoquery.ExposeAs[User, userCard](api, "/users", autoquery.Arguments(autoquery.Argument{Name: "email"}))
	}
	eachPair(t, "also open email", expose, func(_ *testdb.DB, strict, plain visitor) {
		require.Equal(t, "1", strict.ids("/users?email=ann@a.test"))
		for _, arguments := range []string{"include=TOP(email)", "include=MAX(email)", "orderBy=email&take=1", "emailStartsWith=a"} {
			plain.gets(http.StatusOK, "GET /users?"+arguments)
			strict.gets(http.StatusBadRequest, "GET /users?"+arguments)
		}
	})
}

func TestStrictNeedsAPickedSession(t *testing.T) {
	expose := func(api *autoquery.API) error {
		return autoquery.Expose[Memo](api, "/memos", autoquery.PickSession(func(*autoquery.Request) (*session.Session, error) { return nil, nil }))
	}
	eachPair(t, "PickSession", expose, func(_ *testdb.DB, strict, plain visitor) {
		plain.gets(http.StatusOK, "GET /memos")
		strict.gets(http.StatusInternalServerError, "GET /memos")
	})
}

func TestStrictSaveChoosesNoGeneratedKey(t *testing.T) {
	expose := func(api *autoquery.API) error {
		require.NoError(t, autoquery.Expose[Memo](api, "/keys/{id}/memo", autoquery.Writable(anyone, autoquery.Create)))
		return autoquery.Expose[Memo](api, "/memos", autoquery.Writable(anyone))
	}
	eachPair(t, "can use up the keys", expose, func(_ *testdb.DB, strict, plain visitor) {
		strict.gets(http.StatusNotFound, `PUT /memos {"id":50}`)
		strict.gets(http.StatusNotFound, `POST /keys/50/memo {}`)
		strict.gets(http.StatusOK, `PUT /memos {"id":3}`)
		strict.gets(http.StatusCreated, `PUT /memos {"id":0}`)
		plain.gets(http.StatusCreated, `PUT /memos {"id":50}`)
	})
}

type Reply struct {
	ID     int64 `bun:",pk,autoincrement"`
	UserID int64
	MemoID int64
	Memo   *Memo `bun:"rel:belongs-to,join:memo_id=id"`
}

func TestStrictForeignKeyStaysInItsTenant(t *testing.T) {
	expose := func(api *autoquery.API) error {
		return autoquery.Expose[Reply](api, "/replies", autoquery.Writable(anyone, autoquery.Create, autoquery.Patch))
	}
	eachPair(t, "another tenant's row of memos", expose, func(db *testdb.DB, strict, plain visitor) {
		db.Create((*Reply)(nil))
		strict.gets(http.StatusCreated, `POST /replies {"memoId":3}`)
		for _, write := range []string{"POST /replies", "PATCH /replies/1"} {
			require.Equal(t, strict.gets(http.StatusConflict, write+` {"memoId":99}`), strict.gets(http.StatusConflict, write+` {"memoId":1}`))
		}
		plain.gets(http.StatusCreated, `POST /replies {"memoId":1}`)
	}, session.Tenant("user_id", tenantIsUser))
}

// Board alone knows of the key that its pins have.
type Board struct {
	ID     int64 `bun:",pk,autoincrement"`
	UserID int64
	Pins   []Pin `bun:"rel:has-many,join:id=board_id"`
}

type Pin struct {
	ID              int64 `bun:",pk,autoincrement"`
	UserID, BoardID int64
}

func TestStrictKnowsAForeignKeyFromItsParentsTag(t *testing.T) {
	expose := func(api *autoquery.API) error {
		require.NoError(t, autoquery.Expose[Board](api, "/boards"))
		return autoquery.Expose[Pin](api, "/pins", autoquery.Writable(anyone, autoquery.Create))
	}
	eachPair(t, "another tenant's row of boards", expose, func(db *testdb.DB, strict, _ visitor) {
		db.Create((*Board)(nil), (*Pin)(nil))
		db.Seed(&[]Board{{UserID: ann}, {UserID: bob}})
		strict.gets(http.StatusConflict, `POST /pins {"boardId":1}`)
		strict.gets(http.StatusCreated, `POST /pins {"boardId":2}`)
	}, session.Tenant("user_id", tenantIsUser))
}
