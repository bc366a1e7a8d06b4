package fluent_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

type StockItem struct {
	ID      int64  `bun:",pk,autoincrement"`
	Code    string `bun:",notnull,unique"`
	Count   int64  `bun:",notnull"`
	Shelf   string `bun:",notnull,default:'main'"`
	Version int64  `bun:",notnull" sesame:"version"`
}

// openStock returns a database with 10 of the item "bolt".
func openStock() (context.Context, *session.Session) {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:")
	if err == nil {
		_, err = s.DB().NewCreateTable().Model((*StockItem)(nil)).Exec(ctx)
	}
	err = errors.Join(err, fluent.Insert(ctx, s, &StockItem{Code: "bolt", Count: 10}))
	if err != nil {
		panic(err)
	}
	return ctx, s
}

func ExampleInsert() {
	ctx, s := openStock()
	defer s.Close()

	nut, washer := &StockItem{Code: "nut"}, &StockItem{Code: "washer", Shelf: "top"}
	err := fluent.Insert(ctx, s, nut, washer)
	fmt.Println(nut.ID, nut.Shelf, washer.ID, washer.Shelf, err)
	// Output: 2 main 3 top <nil>
}

func ExampleQuery_Insert() {
	ctx, s := openStock()
	defer s.Close()

	var row fluent.Row
	row.Set("code", "nut")
	row.Set("count", 4)
	row.Set("version", 1)
	err := fluent.Table(s, "stock_items").Insert(ctx, &row)
	fmt.Println(row.Get("id"), row.Get("shelf"), err)
	// Output: 2 main <nil>
}

func ExampleUpsert() {
	ctx, s := openStock()
	defer s.Close()

	bolt := &StockItem{ID: 1, Code: "bolt", Count: 3}
	err := fluent.Upsert(ctx, s, bolt)
	fmt.Println(*bolt, err)
	// Output: {1 bolt 3 main 2} <nil>
}

func ExampleQuery_OnConflict() {
	ctx, s := openStock()
	defer s.Close()

	item := fluent.Fields[StockItem]()
	bolt := &StockItem{Code: "bolt", Count: 25}
	err := fluent.From[StockItem](s).OnConflict(&item.Code).Select(&item.Count).Upsert(ctx, bolt)
	fmt.Println(*bolt, err)
	// Output: {1 bolt 25 main 2} <nil>
}

func ExampleUpdate() {
	ctx, s := openStock()
	defer s.Close()
	item := fluent.Fields[StockItem]()
	bolt, _ := fluent.From[StockItem](s).Find(ctx, 1)
	stale := bolt

	bolt.Count = 9
	err := fluent.Update(ctx, s, &bolt, &item.Count) // with no columns, it writes them all
	fmt.Println(bolt.Version, err)
	fmt.Println(errors.Is(fluent.Update(ctx, s, &stale), session.ErrStaleVersion))
	// Output:
	// 2 <nil>
	// true
}

func ExampleDelete() {
	ctx, s := openStock()
	defer s.Close()
	bolt, _ := fluent.From[StockItem](s).Find(ctx, 1)

	fmt.Println(fluent.Delete(ctx, s, &bolt))
	fmt.Println(errors.Is(fluent.Delete(ctx, s, &bolt), session.ErrNotFound))
	// Output:
	// <nil>
	// true
}

func ExampleQuery_Update() {
	ctx, s := openStock()
	defer s.Close()

	item := fluent.Fields[StockItem]()
	n, err := fluent.From[StockItem](s).
		Where(fluent.Col(&item.Count).Gte(4)).
		Update(ctx, fluent.SetExpr(&item.Count, fluent.Num(&item.Count).Sub(4)), fluent.Set(&item.Shelf, "low"))
	fmt.Println(n, err)
	// Output: 1 <nil>
}

func ExampleQuery_Delete() {
	ctx, s := openStock()
	defer s.Close()

	_, err := fluent.From[StockItem](s).Delete(ctx)
	fmt.Println(errors.Is(err, fluent.ErrNoCondition))
	fmt.Println(fluent.From[StockItem](s).AllRows().Delete(ctx))
	// Output:
	// true
	// 1 <nil>
}

func ExampleQuery_LockForUpdate() {
	ctx, s := openStock()
	defer s.Close()

	err := s.InTx(ctx, func(ctx context.Context) error {
		bolt, err := fluent.From[StockItem](s).LockForUpdate(fluent.IgnoreOnSQLite).Find(ctx, 1)
		if err != nil {
			return err
		}
		bolt.Count--
		return fluent.Update(ctx, s, &bolt)
	})
	bolt, _ := fluent.From[StockItem](s).Find(ctx, 1)
	fmt.Println(bolt.Count, err)
	// Output: 9 <nil>
}
