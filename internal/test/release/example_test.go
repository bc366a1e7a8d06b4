package release_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/sqlitedialect"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

type Album struct {
	ID     int64 `bun:",pk,autoincrement"`
	Title  string
	Tracks []Track `bun:"rel:has-many"`
}

type Track struct {
	ID      int64 `bun:",pk,autoincrement"`
	Name    string
	Seconds int
	Notes   *string `json:"-"`
	AlbumID int64
	Album   *Album `bun:"rel:belongs-to"`
}

// The code of docs/getting-started.md.
func Example_gettingStarted() {
	if err := gettingStarted(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Harbour Love on Low Tide
	// Low Tide: Harbour Love
	// sesame: Track has no column "Secnods"; did you mean "Seconds"?
	// {"offset":0,"total":1,"results":[{"id":2,"name":"Slack Water"}]}
}

func gettingStarted(ctx context.Context) error {
	s, err := session.Open(ctx, "sqlite::memory:")
	if err != nil {
		return err
	}
	defer s.Close()
	for _, step := range []func(context.Context, *session.Session) error{write, read, serve} {
		if err := step(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

func write(ctx context.Context, s *session.Session) error {
	for _, model := range []any{(*Album)(nil), (*Track)(nil)} {
		if _, err := s.DB().NewCreateTable().Model(model).IfNotExists().Exec(ctx); err != nil {
			return err
		}
	}

	return s.InTx(ctx, func(ctx context.Context) error {
		album := &Album{Title: "Low Tide"}
		if err := fluent.Insert(ctx, s, album); err != nil { // fills in album.ID
			return err
		}
		return fluent.Insert(ctx, s,
			&Track{Name: "Harbour Love", Seconds: 341, AlbumID: album.ID},
			&Track{Name: "Slack Water", Seconds: 187, AlbumID: album.ID})
	})
}

func read(ctx context.Context, s *session.Session) error {
	t, a := fluent.Fields[Track](), fluent.Fields[Album]()

	track, err := fluent.From[Track](s).
		Where(fluent.Text(&t.Name).ContainsFold("love"), fluent.Col(&t.Album.Title).Eq("Low Tide")).
		Include(&t.Album).
		First(ctx)
	if err != nil {
		return err
	}
	fmt.Println(track.Name, "on", track.Album.Title)

	albums, err := fluent.From[Album](s).
		Include(relation.Of(&a.Tracks).OrderByDesc(&t.Seconds).Take(1)). // the longest of each album
		Get(ctx)
	if err != nil {
		return err
	}
	fmt.Printf("%s: %s\n", albums[0].Title, albums[0].Tracks[0].Name)

	_, err = fluent.From[Track](s).OrderBy("-Secnods").Get(ctx)
	if errors.Is(err, fluent.ErrUnknownName) {
		fmt.Println(err) // sesame: Track has no column "Secnods"; did you mean "Seconds"?
	}
	return nil
}

func serve(ctx context.Context, s *session.Session) error {
	return serveTo(ctx, s, func(api http.Handler) {
		fmt.Print(get(ctx, api, "/tracks?secondsBelow=300&fields=id,name&include=total").Body)
	})
}

func serveTo(ctx context.Context, s *session.Session, use func(http.Handler)) error {
	api := autoquery.New(s, autoquery.Strict()) // an http.Handler
	if err := autoquery.Expose[Track](api, "/tracks", autoquery.Open("Album")); err != nil {
		return err
	}
	if err := api.Check(ctx); err != nil {
		return err
	}
	use(api)
	return nil
}

func get(ctx context.Context, api http.Handler, url string) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	api.ServeHTTP(response, httptest.NewRequestWithContext(ctx, http.MethodGet, url, nil))
	return response
}

func TestGettingStartedShowsItsSQL(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	s := db.Session()
	require.NoError(t, write(t.Context(), s))
	require.NoError(t, read(t.Context(), s))
	manual.CheckSQL(t, "getting-started.md", "Read", db.Log.Take())
}

func TestGettingStartedListsWhatItsRequestsGive(t *testing.T) {
	ctx, s := t.Context(), testdb.New(t, testdb.SQLite).Session()
	require.NoError(t, write(ctx, s))
	require.NoError(t, serveTo(ctx, s, func(api http.Handler) {
		assert.Contains(t, get(ctx, api, "/tracks?album.titleContains=tide&include=album").Body.String(), `"title":"Low Tide"`)
		assert.Regexp(t, `(?s)^id,name.*1,Harbour Love.*2,Slack Water`, get(ctx, api, "/tracks.csv?orderBy=-seconds").Body.String())
		assert.Equal(t, http.StatusBadRequest, get(ctx, api, "/tracks?notes=x").Code)
		assert.Contains(t, get(ctx, api, "/openapi.json").Body.String(), `"/tracks"`)
	}))
}

// The code of docs/migrating.md.
func Example_besideBun() {
	ctx := context.Background()
	pool, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	pool.SetMaxOpenConns(1)
	db := bun.NewDB(pool, sqlitedialect.New())
	if err := errors.Join(db.ResetModel(ctx, (*Album)(nil)), besideBun(ctx, db), db.Close()); err != nil {
		log.Fatal(err)
	}
	// Output: 1
}

func besideBun(ctx context.Context, db *bun.DB) error {
	s, err := session.New(db) // the same pool, models and query hooks
	if err != nil {
		return err
	}
	defer s.Close()

	return s.InTx(ctx, func(ctx context.Context) error {
		if _, err := s.Bun(ctx).NewInsert().Model(&Album{Title: "Low Tide"}).Exec(ctx); err != nil {
			return err
		}
		count, err := fluent.From[Album](s).Count(ctx) // in the same transaction
		fmt.Println(count)
		return err
	})
}
