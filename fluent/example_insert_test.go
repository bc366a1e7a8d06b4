package fluent_test

import (
	"fmt"
	"time"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleInsertNew() {
	ctx, s := openStock()
	defer s.Close()

	bolt, nut := &StockItem{Code: "bolt"}, &StockItem{Code: "nut"}
	inserted, err := fluent.InsertNew(ctx, s, bolt, nut)
	fmt.Println(inserted, bolt.ID != 0, nut.ID != 0, err)
	// Output: 1 false true <nil>
}

func ExampleInsertNewInto() {
	ctx, s := openStock()
	defer s.Close()

	unshelved := &StockItem{Code: "nut"}
	inserted, err := fluent.InsertNewInto(ctx, fluent.From[StockItem](s).KeepZero("shelf"), unshelved)
	fmt.Printf("%d %q %v\n", inserted, unshelved.Shelf, err)
	// Output: 1 "" <nil>
}

func ExampleInsertFrom() {
	ctx, s := openStock()
	defer s.Close()

	item := fluent.Fields[StockItem]()
	items := fluent.From[StockItem](s)
	spares := items.Where(fluent.Col(&item.Count).Gt(0)).
		Select(fluent.Concat("spare ", &item.Code).As("code"), &item.Count, fluent.Value("back").As("shelf"))
	inserted, err := fluent.InsertFrom(ctx, items, spares)
	fmt.Println(inserted, err)
	fmt.Println(items.Find(ctx, 2))
	// Output:
	// 1 <nil>
	// {2 spare bolt 10 back 1} <nil>
}

func ExampleOnConflictSet() {
	ctx, s := openStock()
	defer s.Close()

	item := fluent.Fields[StockItem]()
	byCode := fluent.From[StockItem](s).OnConflict(&item.Code)
	add := fluent.SetExpr(&item.Count, fluent.Num(&item.Count).AddCol(fluent.Excluded(&item.Count)))
	bolt := &StockItem{Code: "bolt", Count: 5}
	err := fluent.OnConflictSet(byCode, add).Upsert(ctx, bolt)
	fmt.Println(bolt.Count, err)
	// Output: 15 <nil>
}

func ExampleOnConflictWhere() {
	ctx, s := openStock()
	defer s.Close()

	_, failure := s.DB().ExecContext(ctx, `CREATE TABLE subscribers (id INTEGER PRIMARY KEY, email TEXT, deleted_at TIMESTAMP);
		CREATE UNIQUE INDEX live_email ON subscribers (email) WHERE deleted_at IS NULL;
		INSERT INTO subscribers VALUES (1, 'ann@example.com', '2020-01-01 00:00:00'), (2, 'ann@example.com', NULL)`)
	check(failure)

	type Subscriber struct {
		ID        int64 `bun:",pk,autoincrement"`
		Email     string
		DeletedAt time.Time `bun:",soft_delete,nullzero"`
	}

	sub := fluent.Fields[Subscriber]()
	byEmail := fluent.From[Subscriber](s).OnConflict(&sub.Email)
	ann := &Subscriber{Email: "ann@example.com"}
	err := fluent.OnConflictWhere(byEmail, fluent.Col(&sub.DeletedAt).IsNull()).Upsert(ctx, ann)
	fmt.Println(ann.ID, err)
	// Output: 2 <nil>
}
