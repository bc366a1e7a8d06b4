package access_test

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// These guards hold with or without Strict.

type userWithSalary struct {
	ID     int64
	Salary *Salary
}

func TestRelationIsOpenOnlyToCallersOfItsTarget(t *testing.T) {
	eachMode(t, func(t *testing.T, _ *testdb.DB, api *autoquery.API) {
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.Open("Salary")))
		require.NoError(t, autoquery.Expose[Memo](api, "/memos", autoquery.Open("*")))
		require.NoError(t, autoquery.ExposeAs[User, userWithSalary](api, "/cards"))
		require.NoError(t, autoquery.Expose[Salary](api, "/salaries", annOnly))
		admin, other := visitor{t, api, ann}, visitor{t, api, bob}
		for _, url := range []string{
			"/users?include=salary", "/users?salary.amountAbove=600", "/users?orderBy=salary.amount", "/users?fields=salary.amount",
			"/users?include=SUM(salary.amount)", "/users?include=TOP(salary.amount)", "/memos?include=user.salary", "/cards?include=salary",
		} {
			admin.gets(http.StatusOK, "GET "+url)
			require.Contains(t, other.gets(http.StatusBadRequest, "GET "+url), "UnknownArgument")
		}
		require.Contains(t, admin.gets(http.StatusOK, "GET /cards"), "900")
		require.NotContains(t, other.gets(http.StatusOK, "GET /cards"), "900")
		require.Contains(t, admin.gets(http.StatusBadRequest, "GET /users?include=salry"), "did you mean")
		require.NotContains(t, other.gets(http.StatusBadRequest, "GET /users?include=salry"), "salary")
		require.Contains(t, admin.documents(), "amount")
		require.NotContains(t, other.documents(), "amount")
	})
}

func TestAuthorizerOfATargetDoesNotGetAnotherRoutesVariable(t *testing.T) {
	eachMode(t, func(t *testing.T, _ *testdb.DB, api *autoquery.API) {
		ownRow := autoquery.Authorize(func(r *autoquery.Request) error {
			if r.HTTP.PathValue("id") != strconv.FormatInt(userOf(r), 10) {
				return autoquery.ErrForbidden
			}
			return nil
		})
		require.NoError(t, autoquery.Expose[User](api, "/users", ownRow, autoquery.Open("Memos")))
		require.NoError(t, autoquery.Expose[Memo](api, "/memos", autoquery.Open("User")))
		require.NoError(t, autoquery.Expose[Salary](api, "/users/{id}/salary", ownRow, autoquery.Arguments(autoquery.Argument{Name: "id", Column: "UserID"})))
		require.NoError(t, autoquery.Expose[User](api, "/users/{id}/self", autoquery.Open("Salary"), ownRow))
		v := visitor{t, api, bob}
		v.gets(http.StatusBadRequest, "GET /memos/2?include=user")
		require.Contains(t, v.gets(http.StatusOK, "GET /users/2/self?include=salary"), "500")
	})
}

type profile struct{ Name string }

type signUp struct{ Name, Email string }

func TestSaveTakesTheDeclaredFields(t *testing.T) {
	eachMode(t, func(t *testing.T, db *testdb.DB, api *autoquery.API) {
		writable := autoquery.Writable(anyone)
		require.NoError(t, autoquery.Expose[User](api, "/me", writable, autoquery.DeclareWrite[profile](autoquery.Create, autoquery.Update, autoquery.Patch)))
		require.NoError(t, autoquery.Expose[User](api, "/users", writable,
			autoquery.DeclareWrite[signUp](autoquery.Create), autoquery.DeclareWrite[profile](autoquery.Update, autoquery.Patch)))
		v := visitor{t, api, bob}
		for _, route := range []string{"/me", "/users"} {
			v.gets(http.StatusBadRequest, "PUT "+route+` {"id":2,"isAdmin":true}`)
			v.gets(http.StatusBadRequest, "PUT "+route+` {"name":"Eve","isAdmin":true}`)
			v.gets(http.StatusBadRequest, "PUT "+route+` [{"id":2,"name":"Bob","email":"changed"}]`)
			v.gets(http.StatusOK, "PUT "+route+` {"id":2,"name":"Rob","email":"bob@a.test"}`)
		}
		v.gets(http.StatusCreated, `PUT /users {"name":"Eve","email":"eve@a.test"}`)
		w := world{DB: db, t: t}
		require.Equal(t, []bool{true, false, false}, stored[bool](w, "is_admin", "users ORDER BY id"))
		require.Equal(t, []string{"ann@a.test", "bob@a.test", "eve@a.test"}, stored[string](w, "email", "users ORDER BY id"))
	})
}

type memosOf struct {
	UserID int64 `autoquery:",nofilter"`
}

type newMemo struct {
	UserID int64 `autoquery:",nofilter"`
	Text   string
}

func (m *memosOf) owner() int64 { return m.UserID }
func (m *newMemo) owner() int64 { return m.UserID }

func TestRouteVariableHasOneSource(t *testing.T) {
	eachMode(t, func(t *testing.T, db *testdb.DB, api *autoquery.API) {
		byOwner := func(_ *autoquery.Request, args interface{ owner() int64 }, q fluent.Query[fluent.Row]) (fluent.Query[fluent.Row], error) {
			return q.WhereOp("user_id", "=", args.owner()), nil
		}
		require.NoError(t, autoquery.Expose[Memo](api, "/users/{userId}/memos", autoquery.Declare[memosOf](), autoquery.HookArgs(byOwner),
			autoquery.Writable(anyone, autoquery.Patch, autoquery.Delete), autoquery.DeclareWrite[newMemo](autoquery.Patch)))
		v := visitor{t, api, bob}
		for _, request := range []string{
			"GET /users/2/memos?userId=1", "GET /users/2/memos?USER_ID=1", "GET /users/2/memos?userId=2&userId=1",
			"DELETE /users/2/memos?userId=1&idAbove=0", `PATCH /users/2/memos/2 {"userId":1,"text":"x"}`, `PATCH /users/2/memos/2?userId=1&text=x`,
		} {
			require.Contains(t, v.gets(http.StatusBadRequest, request), "differs from the route")
		}
		require.Equal(t, "3", v.ids("/users/2/memos?userId=2"))
		v.gets(http.StatusNotFound, `PATCH /users/2/memos/2 {"text":"x"}`)
		v.gets(http.StatusOK, `PATCH /users/2/memos/3 {"text":"x"}`)
		require.Equal(t, []string{"public", "ann's", "x"}, stored[string](world{DB: db, t: t}, "text", "memos ORDER BY id"))
	})
}

func TestRouteAndKeyBindWhateverAHookOrAHandlerDoes(t *testing.T) {
	eachMode(t, func(t *testing.T, db *testdb.DB, api *autoquery.API) {
		orPublic := autoquery.Hook(func(_ *autoquery.Request, q fluent.Query[Memo]) (fluent.Query[Memo], error) {
			return q.OrWhere(fluent.Named("is_public").Eq(true)), nil
		})
		handler := autoquery.Handler(func(_ http.ResponseWriter, read *autoquery.Read[Memo]) error {
			read.Query = read.Query.OrWhere(fluent.Named("is_public").Eq(true))
			return read.Respond()
		})
		require.NoError(t, autoquery.Expose[Memo](api, "/users/{userId}/memos", orPublic, autoquery.Writable(anyone)))
		require.NoError(t, autoquery.Expose[Memo](api, "/users/{userId}/handled", handler))
		require.NoError(t, autoquery.Expose[Memo](api, "/lists/{userIdIn}"))
		v := visitor{t, api, bob}
		for _, route := range []string{"/users/2/memos", "/users/2/handled"} {
			require.Equal(t, "3", v.ids(route))
			v.gets(http.StatusNotFound, "GET "+route+"/999")
			v.gets(http.StatusNotFound, "GET "+route+"/1")
		}
		v.gets(http.StatusBadRequest, "GET /lists/,")
		v.gets(http.StatusNotFound, `PATCH /users/2/memos/1 {"text":"x"}`)
		require.Contains(t, v.gets(http.StatusOK, "DELETE /users/2/memos?idAbove=0"), `"count":1`)
		require.Equal(t, []string{"public", "ann's"}, stored[string](world{DB: db, t: t}, "text", "memos ORDER BY id"))
	})
}

func TestWriteOutsideAJoinIsUndone(t *testing.T) {
	eachMode(t, func(t *testing.T, db *testdb.DB, api *autoquery.API) {
		ofAdmins := autoquery.Join("User", fluent.Named("User.IsAdmin").Eq(true))
		require.NoError(t, autoquery.Expose[Memo](api, "/official", ofAdmins, autoquery.Writable(anyone)))
		v := visitor{t, api, bob}
		v.gets(http.StatusForbidden, `POST /official {"userId":2,"text":"x"}`)
		v.gets(http.StatusForbidden, `PATCH /official/1 {"userId":2}`)
		v.gets(http.StatusCreated, `POST /official {"userId":1,"text":"x"}`)
		require.Equal(t, []int64{ann, ann, bob, ann}, stored[int64](world{DB: db, t: t}, "user_id", "memos ORDER BY id"))
	})
}

func TestKeysAreDrawnPastOneThatASaveChose(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		api := autoquery.New(office(db), quiet)
		require.NoError(t, autoquery.Expose[Memo](api, "/memos", autoquery.Writable(anyone)))
		require.NoError(t, autoquery.ExposeTable(t.Context(), api, "salaries", "/salaries", autoquery.Writable(anyone)))
		v := visitor{t, api, bob}
		for _, route := range []string{"/memos", "/salaries"} {
			v.gets(http.StatusCreated, "PUT "+route+` {"id":9,"userId":1}`)
			v.gets(http.StatusCreated, "PUT "+route+` {"id":5,"userId":1}`)
			require.Contains(t, v.gets(http.StatusCreated, "POST "+route+` {"userId":1}`), `{"id":10,`)
		}
	})
}

func TestCatalogEndpointWritesAfterTheCatalogIsReadAgain(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := office(db)
		api := autoquery.New(s, autoquery.Strict())
		require.NoError(t, autoquery.ExposeTable(t.Context(), api, "memos", "/memos", autoquery.Writable(anyone)))
		require.NoError(t, s.Check(t.Context(), (*Memo)(nil)))
		v := visitor{t, api, bob}
		require.Contains(t, v.gets(http.StatusOK, `PATCH /memos/3 {"text":"patched"}`), "patched")
		require.NotContains(t, v.gets(http.StatusOK, `PUT /memos/3 {"userId":2}`), "patched")
		v.gets(http.StatusCreated, `POST /memos {"text":"new"}`)
	})
}
