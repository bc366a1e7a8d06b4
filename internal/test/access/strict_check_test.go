package access_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

var ownMemos = autoquery.Hook(func(r *autoquery.Request, q fluent.Query[Memo]) (fluent.Query[Memo], error) {
	return q.WhereOp("user_id", "=", userOf(r)), nil
})

type userCard struct {
	ID   int64
	Name string
}

type memoText struct {
	bun.BaseModel `bun:"table:memos"`

	ID   int64 `bun:",pk"`
	Text string
}

func tenantIsUser(ctx context.Context) (int64, error) { return ctx.Value(userKey{}).(int64), nil }

// setUp is an API that has a trap. Says is a part of the message about it.
type setUp struct {
	says    string
	session []session.Option
	options []autoquery.Option
	expose  func(*autoquery.API) error
}

func setUpsThatStrictRefuses(ctx context.Context) map[string]setUp {
	users := func(opts ...autoquery.Option) func(*autoquery.API) error {
		return func(api *autoquery.API) error { return autoquery.Expose[User](api, "/users", opts...) }
	}
	both := func(first, second func(*autoquery.API) error) func(*autoquery.API) error {
		return func(api *autoquery.API) error { return errors.Join(first(api), second(api)) }
	}
	memos := func(opts ...autoquery.Option) func(*autoquery.API) error {
		return func(api *autoquery.API) error { return autoquery.Expose[Memo](api, "/memos", opts...) }
	}
	table := func(name string) func(*autoquery.API) error {
		return func(api *autoquery.API) error { return autoquery.ExposeTable(ctx, api, name, "/table") }
	}
	cards := func(api *autoquery.API) error { return autoquery.ExposeAs[User, userCard](api, "/users") }
	counts := func(api *autoquery.API) error {
		return autoquery.ExposeAs[User, userCount](api, "/users", autoquery.Computed("Count", fluent.CountOf(&fluent.Fields[User]().Memos)))
	}
	texts := func(api *autoquery.API) error { return autoquery.Expose[memoText](api, "/texts") }
	notes := func(api *autoquery.API) error { return autoquery.Expose[Note](api, "/notes") }
	respond := autoquery.Handler(func(_ http.ResponseWriter, read *autoquery.Read[Memo]) error { return read.Respond() })
	tenant := session.Tenant("user_id", tenantIsUser)
	onAPI := func(opts ...autoquery.Option) []autoquery.Option { return opts }
	pathArgument := autoquery.Arguments(autoquery.Argument{Name: "says", Column: "Memos.Text"})
	return map[string]setUp{
		"relation past a hook":          {says: "which has a Hook; guard the table with session.Policy", expose: both(users(autoquery.Open("Memos")), memos(ownMemos))},
		"relation past a handler":       {says: "which has a Handler", expose: both(memos(respond), users(autoquery.Open("Memos")))},
		"relation past the API's hook":  {says: "passes the Hook of Memo", options: onAPI(ownMemos), expose: users(autoquery.Open("Memos"))},
		"relation past a result struct": {says: "does not show Email, IsAdmin", expose: both(memos(autoquery.Open("User")), cards)},
		"join past a hook":              {says: "the join to Memo", expose: both(users(autoquery.Join("Memos")), memos(ownMemos))},
		"argument past a hook":          {says: "the argument says", expose: both(users(pathArgument), memos(ownMemos))},
		"computed field past a hook":    {says: "the computed field count", expose: both(counts, memos(ownMemos))},
		"hidden by a struct's name":     {says: `call it "memos.text"`, options: onAPI(autoquery.Hide("Memo.Text")), expose: both(memos(), texts)},
		"second struct past a hook":     {says: "/texts serves the table memos without the Hook", options: onAPI(ownMemos), expose: texts},
		"catalog past a hook":           {says: "without the Hook of Memo", expose: both(memos(ownMemos), table("memos"))},
		"catalog past a tag":            {says: `add Hide("users.password")`, expose: both(users(), table("users"))},
		"catalog past a known struct":   {says: "password", session: []session.Option{session.WithModels((*User)(nil))}, expose: table("users")},
		"catalog past soft delete":      {says: "softdelete.Timestamp", expose: both(notes, table("notes"))},
		"misspelt Hide":                 {says: `"emial" in Hide`, options: onAPI(autoquery.Hide("emial", "name")), expose: users()},
		"misspelt HideUnless":           {says: `"emial" in HideUnless`, options: onAPI(autoquery.HideUnless(isAnn, "emial")), expose: users()},
		"misspelt Open":                 {says: `"Memo" in Open`, options: onAPI(autoquery.Open("Memo")), expose: users()},
		"misspelt SetOnCreate": {
			says: `"owner" in SetOnCreate`, expose: users(),
			options: onAPI(autoquery.SetOnCreate("owner", func(*autoquery.Request) (any, error) { return 1, nil })),
		},
		"table without a tenant":    {says: "session.Shared", session: []session.Option{tenant}, expose: users()},
		"relation without a tenant": {says: "leads to the table users", session: []session.Option{tenant}, expose: memos(autoquery.Open("*"))},
		"one write declared":        {says: "update and patch may write every column", expose: users(autoquery.Writable(anyone), autoquery.DeclareWrite[profile](autoquery.Create))},
		"writable handler":          {says: "do not bind its writes", expose: memos(respond, autoquery.Writable(anyone))},
		"raw SQL beside a hook":     {says: "RawSQL", expose: both(memos(autoquery.RawSQL()), users(annOnly))},
	}
}

func TestCheckFindsEachTrap(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		office(db)
		db.Create((*Note)(nil))
		for name, c := range setUpsThatStrictRefuses(t.Context()) {
			var log bytes.Buffer
			s := db.Session(c.session...)
			plain := autoquery.New(s, append(c.options, autoquery.Logger(slog.New(slog.NewTextHandler(&log, nil))))...)
			require.NoError(t, c.expose(plain), name)
			require.ErrorContains(t, plain.Check(t.Context()), c.says, name)
			visitor{t, plain, ann}.documents()
			require.Equal(t, 1, strings.Count(log.String(), "level=WARN"), name)

			strict := autoquery.New(s, append(c.options, autoquery.Strict(), quiet)...)
			if err := c.expose(strict); err != nil {
				require.ErrorContains(t, err, c.says, name)
				continue
			}
			for _, url := range []string{"/api", "/users", "/memos", "/table"} {
				require.NotContains(t, visitor{t, strict, ann}.gets(http.StatusInternalServerError, "GET "+url), c.says)
			}
			require.ErrorContains(t, strict.Check(t.Context()), c.says, name)
		}
	})
}

func TestCheckPassesWhatIsSafe(t *testing.T) {
	eachMode(t, func(t *testing.T, db *testdb.DB, api *autoquery.API) {
		require.NoError(t, autoquery.Expose[User](api, "/users", autoquery.Open("Salary", "Memos")))
		require.NoError(t, autoquery.Expose[Memo](api, "/my/memos", ownMemos))
		require.NoError(t, autoquery.Expose[Memo](api, "/memos"))
		require.NoError(t, autoquery.Expose[Salary](api, "/salaries", annOnly))
		require.NoError(t, autoquery.ExposeTable(t.Context(), api, "users", "/table", autoquery.Hide("password")))
		require.NoError(t, api.Check(t.Context()))
		require.Equal(t, "1 2", visitor{t, api, bob}.ids("/users?include=memos"))

		s := db.Session(session.Tenant("user_id", tenantIsUser), session.Shared[User]())
		shared := autoquery.New(s, autoquery.Strict(), autoquery.Hide("email"), autoquery.SortKeys("text"))
		require.NoError(t, autoquery.Expose[Memo](shared, "/memos", autoquery.Open("*")))
		require.NoError(t, shared.Check(t.Context()))
		require.ErrorContains(t, autoquery.Expose[User](api, "/own", autoquery.Strict()), "give it to New")
	})
}

func TestStrictAPIStopsServingWhenALaterEndpointMakesATrap(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		api := autoquery.New(office(db), autoquery.Strict(), quiet)
		own, err := autoquery.NewHandler[User](api, nil, func(_ http.ResponseWriter, read *autoquery.Read[User]) error { return read.Respond() })
		require.NoError(t, err)
		visitor{t, own, bob}.gets(http.StatusOK, "GET /anywhere")
		require.NoError(t, autoquery.Expose[Memo](api, "/memos", autoquery.Open("User")))
		visitor{t, own, bob}.gets(http.StatusInternalServerError, "GET /anywhere")
		visitor{t, api, bob}.gets(http.StatusInternalServerError, "GET /memos")
	})
}
