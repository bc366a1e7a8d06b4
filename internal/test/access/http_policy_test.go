package access_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestPoliciesBindEndpoints(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		api := autoquery.New(w.s, autoquery.Strict(), autoquery.Writable(anyone))
		require.NoError(t, autoquery.Expose[Org](api, "/orgs", autoquery.Open("*")))
		require.NoError(t, autoquery.Expose[Note](api, "/notes"))
		require.NoError(t, autoquery.Expose[Member](api, "/members"))
		require.NoError(t, autoquery.ExposeTable(t.Context(), api, "comments", "/comments"))
		require.NoError(t, api.Check(t.Context()))
		v := visitor{t, api, bob}
		require.Equal(t, "2 3", v.ids("/notes"))
		require.Empty(t, v.ids("/orgs?notes.title=ann+private"))
		require.NotContains(t, v.gets(http.StatusOK, "GET /orgs?include=notes"), "ann private")
		for request, status := range map[string]int{
			`PATCH /notes/1 {"title":"x"}`:                       http.StatusNotFound,
			`PATCH /notes/2 {"title":"x"}`:                       http.StatusForbidden,
			`PATCH /notes/2 {"title":"ann shared"}`:              http.StatusForbidden,
			`PATCH /notes/3 {"ownerId":1,"isShared":true}`:       http.StatusForbidden,
			`PUT /notes {"id":2,"orgId":1,"ownerId":2}`:          http.StatusForbidden,
			`DELETE /notes/1`:                                    http.StatusNotFound,
			`DELETE /notes/2`:                                    http.StatusForbidden,
			`POST /notes {"orgId":2,"ownerId":2}`:                http.StatusForbidden,
			`PUT /members {"orgId":2,"userId":2,"role":"admin"}`: http.StatusForbidden,
			`PATCH /members/1/2 {"role":"admin"}`:                http.StatusForbidden,
			`POST /notes [{"orgId":1,"ownerId":2},{"orgId":1}]`:  http.StatusForbidden,
			`POST /comments {"noteId":1}`:                        http.StatusConflict,
		} {
			v.gets(status, request)
		}
		require.Equal(t, v.gets(http.StatusConflict, `POST /comments {"noteId":99}`), v.gets(http.StatusConflict, `POST /comments {"noteId":4}`))
		isMember, isNone := `PUT /members {"orgId":2,"userId":3}`, `PUT /members {"orgId":2,"userId":1}`
		require.Equal(t, v.gets(http.StatusForbidden, isNone), v.gets(http.StatusForbidden, isMember))
		require.Equal(t, seededTitles, w.titles())
		v.gets(http.StatusCreated, `POST /comments {"noteId":2}`)
		require.Contains(t, v.gets(http.StatusOK, "DELETE /notes?idAbove=0"), `"count":1`)
		require.NotContains(t, v.documents(), "createorg", "the policy has no rule for that")
		require.Contains(t, v.documents(), "createnote")
		require.ErrorContains(t, autoquery.Expose[Comment](api, "/raw", autoquery.RawSQL()), "policies")
	})
}

func TestDescriptionLeavesOutATableThatAPolicyClosesToTheCaller(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		office(db)
		admins := by(func(me int64) fluent.Cond {
			if me == ann {
				return fluent.Cond{}
			}
			return fluent.Or()
		})
		api := autoquery.New(db.Session(session.Policy[Salary](session.Rules{Read: admins})), autoquery.Strict())
		require.NoError(t, autoquery.Expose[Salary](api, "/salaries"))
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.Open("Salary")))
		require.Contains(t, visitor{t, api, ann}.documents(), "amount")
		require.NotContains(t, visitor{t, api, bob}.documents(), "amount")
		require.Empty(t, visitor{t, api, bob}.ids("/salaries"))
		for _, request := range []string{"GET /users?salry.amount=1", "GET /users?include=salry", "GET /users?fields=salry"} {
			require.Contains(t, visitor{t, api, ann}.gets(http.StatusBadRequest, request), "salary")
			require.NotContains(t, visitor{t, api, bob}.gets(http.StatusBadRequest, request), "salary")
		}
	})
}

type byEmail struct{ EmailContains string }

type memoWithEmail struct {
	ID        int64
	UserEmail string
}

func TestHideUnless(t *testing.T) {
	eachMode(t, func(t *testing.T, db *testdb.DB, api *autoquery.API) {
		require.NoError(t, autoquery.Expose[Memo](api, "/memos", autoquery.Open("User")))
		require.NoError(t, autoquery.ExposeAs[Memo, memoWithEmail](api, "/joined", autoquery.LeftJoin("User")))
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.HideUnless(isAnn, "email"), autoquery.Declare[byEmail](),
			autoquery.SortKeys("email", "name"), autoquery.Writable(anyone, autoquery.Update), autoquery.DeclareWrite[signUp](autoquery.Update)))
		admin, other := visitor{t, api, ann}, visitor{t, api, bob}
		for _, url := range []string{"/users", "/users.csv", "/users/1", "/memos?include=user", "/joined"} {
			require.NotContains(t, other.gets(http.StatusOK, "GET "+url), "a.test")
			require.Contains(t, admin.gets(http.StatusOK, "GET "+url), "ann@a.test")
		}
		for _, url := range []string{
			"/users?email=x", "/users?emailContains=x", "/users?orderBy=email", "/users?fields=email", "/users?include=MAX(email)",
			"/memos?user.email=x", "/joined?userEmail=x",
		} {
			admin.gets(http.StatusOK, "GET "+url)
			require.Contains(t, other.gets(http.StatusBadRequest, "GET "+url), "UnknownArgument")
		}
		require.NotContains(t, other.gets(http.StatusBadRequest, "GET /users?emial=x"), "email")
		require.Contains(t, admin.documents(), `"email"`)
		require.NotContains(t, other.documents(), `"email"`)
		require.NotContains(t, other.documents(), "emailcontains")

		other.gets(http.StatusBadRequest, `PUT /users/2 {"name":"Rob","email":"x"}`)
		other.gets(http.StatusOK, `PUT /users/2 {"name":"Rob"}`)
		admin.gets(http.StatusOK, `PUT /users/1 {"name":"Ann","email":"x"}`)
		require.Equal(t, []string{"x", "bob@a.test"}, stored[string](world{DB: db, t: t}, "email", "users ORDER BY id"))

		require.ErrorContains(t, autoquery.Expose[User](api, "/by/{email}", autoquery.HideUnless(isAnn, "email")), "email")
		require.ErrorContains(t, autoquery.Expose[Salary](api, "/typo", autoquery.HideUnless(isAnn, "amout")), "amount")
	})
}

func TestHideUnlessOnAWholeDatabase(t *testing.T) {
	eachMode(t, func(t *testing.T, _ *testdb.DB, api *autoquery.API) {
		require.NoError(t, autoquery.ExposeDatabase(t.Context(), api, autoquery.HideUnless(isAnn, "sal*.amount")))
		require.Contains(t, visitor{t, api, ann}.gets(http.StatusOK, "GET /salaries"), "900")
		require.NotContains(t, visitor{t, api, bob}.gets(http.StatusOK, "GET /salaries"), "900")
	})
}

func TestHideUnlessClosesTheRelationsThatGoByTheColumn(t *testing.T) {
	eachMode(t, func(t *testing.T, _ *testdb.DB, api *autoquery.API) {
		require.NoError(t, autoquery.Expose[Memo](api, "/memos", autoquery.Open("User"), autoquery.HideUnless(isAnn, "user_id")))
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.Open("*")))
		admin, other := visitor{t, api, ann}, visitor{t, api, bob}
		for _, url := range []string{
			"/memos?fields=id,user.id", "/memos?include=user", "/memos?user.id=1", "/memos?orderBy=user.name", "/memos?include=SUM(user.id)",
			"/users?fields=memos.id", "/users?memos.id=1", "/users?memos.countAbove=1",
		} {
			admin.gets(http.StatusOK, "GET "+url)
			other.gets(http.StatusBadRequest, "GET "+url)
		}
		other.gets(http.StatusOK, "GET /users?include=salary")
	})
}
