package pages

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type StockItem struct {
	ID      int64  `bun:",pk,autoincrement"`
	Code    string `bun:",notnull,unique"`
	Count   int64  `bun:",notnull"`
	Shelf   string `bun:",notnull,default:'main'"`
	Version int64  `bun:",notnull" sesame:"version"`
}

var item = fluent.Fields[StockItem]()

type Subscriber struct {
	ID        int64 `bun:",pk,autoincrement"`
	Email     string
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
}

type Job struct {
	ID    int64 `bun:",pk"`
	State string
}

type Memo struct {
	ID        int64 `bun:",pk,autoincrement"`
	Text      string
	CreatedAt time.Time `bun:",notnull" sesame:"created"`
	UpdatedAt time.Time `bun:",notnull" sesame:"updated"`
}

// seedStock stores 10 bolts, a deleted and a live subscriber with one address, and 2 jobs of which the first is done.
func seedStock(db *testdb.DB) {
	db.Create((*StockItem)(nil), (*Subscriber)(nil), (*Job)(nil), (*Memo)(nil))
	if db.Kind == testdb.MySQL {
		db.Exec("ALTER TABLE subscribers ADD live BOOL AS (IF(deleted_at IS NULL, TRUE, NULL)), ADD UNIQUE (email, live)")
	} else {
		db.Exec("CREATE UNIQUE INDEX live_email ON subscribers (email) WHERE deleted_at IS NULL")
	}
	db.Seed(&StockItem{Code: "bolt", Count: 10, Version: 1}, &[]Job{{1, "done"}, {2, "queued"}})
	db.Seed(&Subscriber{Email: "ann@example.com", DeletedAt: time.Now()}, &Subscriber{Email: "ann@example.com"})
}

func TestWrites(t *testing.T) {
	manual.RunExamples(t, "writes.md", seedStock, []manual.Example{
		{Heading: "Insert", Run: insert},
		{Heading: "Insert only what is new", Run: insertNew},
		{Heading: "Insert from a query", Run: insertFrom},
		{Heading: "Upsert", Run: upsert},
		{Heading: "Compute the new values", Run: upsertByExpression},
		{Heading: "Partial unique indexes", Run: upsertOnPartialIndex},
		{Heading: "Update and delete one row", Run: updateRow},
		{Heading: "Update and delete many rows", Run: updateMany},
		{Heading: "Get the changed rows back", Run: claimJob},
		{Heading: "Created and updated times", Run: keepTimes},
		{Heading: "Locks", Run: lock},
	})
}

func insert(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	nut := &StockItem{Code: "nut"}
	err := fluent.Insert(ctx, s, nut) // sets nut.ID, nut.Shelf and nut.Version

	require.NoError(t, err)
	assert.Equal(t, StockItem{ID: 2, Code: "nut", Shelf: "main", Version: 1}, *nut)
}

func insertNew(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	inserted, err := fluent.InsertNew(ctx, s, &StockItem{Code: "bolt"}, &StockItem{Code: "washer"})

	require.NoError(t, err)
	assert.EqualValues(t, 1, inserted)
}

func insertFrom(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	items := fluent.From[StockItem](s)
	spares := items.Where(fluent.Col(&item.Count).Gt(0)).
		Select(fluent.Concat("spare ", &item.Code).As("code"), &item.Count, fluent.Value("back").As("shelf"))
	inserted, err := fluent.InsertFrom(ctx, items, spares)

	require.NoError(t, err)
	assert.EqualValues(t, 1, inserted)
	assert.Equal(t, "spare bolt", rowsOf(t, items.WhereOp("Shelf", "=", "back"))[0].Code)
}

func upsert(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	bolt := &StockItem{Code: "bolt", Count: 25}
	err := fluent.From[StockItem](s).OnConflict(&item.Code).Select(&item.Count).Upsert(ctx, bolt)

	require.NoError(t, err)
	assert.Equal(t, StockItem{ID: 1, Code: "bolt", Count: 25, Shelf: "main", Version: 2}, *bolt)
}

func upsertByExpression(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	byCode := fluent.From[StockItem](s).OnConflict(&item.Code)
	add := fluent.SetExpr(&item.Count, fluent.Num(&item.Count).AddCol(fluent.Excluded(&item.Count)))
	bolt := &StockItem{Code: "bolt", Count: 5}
	err := fluent.OnConflictSet(byCode, add).Upsert(ctx, bolt)

	require.NoError(t, err)
	assert.EqualValues(t, 30, bolt.Count)
}

func upsertOnPartialIndex(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	subscriber := fluent.Fields[Subscriber]()
	byEmail := fluent.From[Subscriber](s).OnConflict(&subscriber.Email)
	ann := &Subscriber{Email: "ann@example.com"}
	err := fluent.OnConflictWhere(byEmail, fluent.Col(&subscriber.DeletedAt).IsNull()).Upsert(ctx, ann)

	require.NoError(t, err)
	assert.EqualValues(t, 2, ann.ID)
}

func updateRow(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	bolt, err := fluent.From[StockItem](s).Find(ctx, 1)
	require.NoError(t, err)
	stale := bolt

	bolt.Count = 9
	err = fluent.Update(ctx, s, &bolt, &item.Count) // with no columns, it writes them all

	require.NoError(t, err)
	assert.Equal(t, stale.Version+1, bolt.Version)
	assert.ErrorIs(t, fluent.Update(ctx, s, &stale), session.ErrStaleVersion)
}

func updateMany(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	n, err := fluent.From[StockItem](s).
		Where(fluent.Col(&item.Count).Gte(4)).
		Update(ctx, fluent.SetExpr(&item.Count, fluent.Num(&item.Count).Sub(4)), fluent.Set(&item.Shelf, "low"))

	require.NoError(t, err)
	assert.EqualValues(t, 2, n)
}

func claimJob(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	job := fluent.Fields[Job]()
	queued := fluent.From[Job](s).Where(fluent.Col(&job.State).Eq("queued"))
	next := queued.OrderBy(&job.ID).Take(1).LockForUpdate(fluent.SkipLocked)
	claimed, err := fluent.UpdateReturning(ctx, next, fluent.Set(&job.State, "running"))

	require.NoError(t, err)
	assert.Equal(t, []Job{{2, "running"}}, claimed)
}

func keepTimes(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	longAgo := time.Date(2020, time.May, 1, 0, 0, 0, 0, time.UTC)
	memo := Memo{Text: "draft", CreatedAt: longAgo, UpdatedAt: longAgo}
	require.NoError(t, fluent.Insert(ctx, s, &memo))

	memo.Text = "final"
	err := fluent.Update(ctx, s, &memo, "Text")

	require.NoError(t, err)
	assert.WithinDuration(t, longAgo, memo.CreatedAt, 0)
	assert.WithinDuration(t, time.Now(), memo.UpdatedAt, time.Hour)
}

func lock(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	err := s.InTx(ctx, func(ctx context.Context) error {
		bolt, err := fluent.From[StockItem](s).LockForUpdate(fluent.IgnoreOnSQLite).Find(ctx, 1)
		if err != nil {
			return err
		}
		bolt.Count--
		return fluent.Update(ctx, s, &bolt)
	})

	require.NoError(t, err)
	assert.EqualValues(t, 4, rowsOf(t, fluent.From[StockItem](s).WhereOp("Code", "=", "bolt"))[0].Count)
}
