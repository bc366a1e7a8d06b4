package querylog_test

import (
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type User struct {
	ID    int64  `bun:",pk"`
	Email string `bun:",unique"`
	Posts []Post `bun:"rel:has-many,join:id=user_id"`
	Pins  []Post `bun:"rel:has-many,join:id=user_id"`
}

type Post struct {
	ID     int64 `bun:",pk"`
	UserID int64
}

// records is a handler that keeps each record's attributes as text, with its level and its source.
type records struct {
	slog.Handler
	least slog.Level
	all   []map[string]string
}

func (r *records) Enabled(_ context.Context, level slog.Level) bool { return level >= r.least }

func (r *records) Handle(_ context.Context, record slog.Record) error {
	kept := map[string]string{"level": record.Level.String()}
	if source := record.Source(); source != nil {
		kept["source"] = fmt.Sprint(source.File, ":", source.Line)
	}
	record.Attrs(func(a slog.Attr) bool {
		kept[a.Key] = a.Value.String()
		return true
	})
	r.all = append(r.all, kept)
	return nil
}

func (r *records) take() []map[string]string {
	all := r.all
	r.all = nil
	return all
}

func (r *records) only(t *testing.T) map[string]string {
	t.Helper()
	require.Len(t, r.all, 1)
	return r.take()[0]
}

// here returns the line that calls it, once the statement on that line has run.
func here(...any) string {
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprint(file, ":", line)
}

func TestStatementsAreLogged(t *testing.T) {
	const secret = `hush\'hush`
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*User)(nil), (*Post)(nil))
		db.Seed(&[]User{{ID: 1, Email: secret}, {ID: 2}}, &[]Post{{1, 1}, {2, 1}, {3, 2}})
		ctx, log := t.Context(), &records{least: slog.LevelDebug}
		logging := func(slow time.Duration, values bool) *session.Session {
			return db.Session(session.WithCache(cache.Memory(1<<20)), session.WithQueryLog(session.QueryLog{Logger: slog.New(log), Slow: slow, Values: values}))
		}
		s := logging(time.Hour, false)
		users := fluent.From[User](s)

		for range 2 { // the second time, the includes are prepared and can share a round trip
			line := here(users.Include("Posts", "Pins").Get(ctx))
			var rows []string
			for _, record := range log.take() {
				require.Equal(t, []string{"DEBUG", line, line}, []string{record["level"], record["caller"], record["source"]})
				require.NotEmpty(t, record["duration"])
				rows = append(rows, record["rows"])
			}
			require.Equal(t, []string{"2", "3", "3"}, rows)
		}
		require.Equal(t, here(users.Cached(time.Minute).Count(ctx)), log.only(t)["caller"])
		require.Equal(t, here(s.Bun(ctx).NewSelect().Model(new(Post)).Count(ctx)), log.only(t)["caller"])
		_, _ = fluent.From[Post](s).AllRows().Update(ctx, fluent.Named("user_id").Set(9))
		require.Equal(t, "3", log.only(t)["rows"])

		withValues := func(s *session.Session) (all []string) {
			_, _ = fluent.From[User](s).WhereOp("email", "=", secret).Get(ctx)
			_ = fluent.Insert(ctx, s, &User{ID: 86753, Email: secret})
			_, _ = s.Bun(ctx).NewInsert().Model(&User{ID: 86753, Email: secret}).Comment("hush").Exec(ctx)
			_, _ = s.DB().ExecContext(ctx, "SELECT nothing FROM users WHERE email = ? AND id > ?", secret, 0.86753)
			for _, record := range log.take() {
				all = append(all, strings.Join([]string{record["level"], record["error"], record["sql"], record["args"]}, " "))
			}
			require.Len(t, all, 4)
			return all
		}
		masked := withValues(s)
		require.NotRegexp(t, "hush|86753", masked)
		require.Regexp(t, `^DEBUG  SELECT`, masked[0])
		require.Regexp(t, `^ERROR duplicate key \(\w+ \d+\) INSERT`, masked[1])
		require.Regexp(t, `^ERROR duplicate key .* VALUES \(\?, N?\?\)`, masked[2])
		require.Regexp(t, `^ERROR .* WHERE email = N?\? AND id > \?`, masked[3])
		for _, record := range withValues(logging(time.Hour, true)) {
			require.Contains(t, record, "hush")
		}

		log.least = slog.LevelInfo
		_, _ = users.Get(ctx)
		require.Error(t, s.Bun(ctx).NewSelect().Model(new(User)).Where("id = 9").Scan(ctx))
		tx, err := s.DB().BeginTx(ctx, nil)
		require.NoError(t, err)
		require.NoError(t, tx.Commit())
		require.Error(t, tx.Rollback())
		require.Empty(t, log.take(), "neither no rows nor a needless rollback is a failure")
		_, _ = fluent.From[User](logging(time.Nanosecond, false)).Get(ctx)
		require.Equal(t, "WARN", log.only(t)["level"])

		_, err = session.New(db.Bun, session.WithQueryLog(session.QueryLog{Slow: -1}))
		require.ErrorIs(t, err, fluent.ErrInvalidQuery)
	})
}
