package relation_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type order struct {
	bun.BaseModel `bun:"table:orders,alias:o"`

	ID       int64 `bun:",pk"`
	ParentID *int64
	Parent   *order   `bun:"rel:belongs-to,join:parent_id=id"`
	Children []*order `bun:"rel:has-many,join:id=parent_id"`
	Receipt  *receipt `bun:"rel:has-one,join:id=order_id"`
	Items    []item   `bun:"rel:has-many,join:id=order_id"`
	Rated    []item   `bun:"rel:has-many,join:id=order_id,join_on:rating > 2"`
	Tags     []tag    `bun:"m2m:order_tag,join:Order=Tag"`
	Notes    []note   `bun:"rel:has-many,join:id=owner_id,join:type=owner_type,polymorphic"`
}

type receipt struct {
	ID      int64 `bun:",pk"`
	OrderID int64
	Memo    *string
}

type item struct {
	ID      int64 `bun:",pk"`
	Name    string
	Rating  *int
	OrderID int64
	Order   *order `bun:"rel:belongs-to,join:order_id=id"`
	Notes   []note `bun:"rel:has-many,join:id=owner_id,join:type=owner_type,polymorphic:thing"`
}

type tag struct {
	ID   int64 `bun:",pk"`
	Name string
}

type orderTag struct {
	bun.BaseModel `bun:"table:order_tag"`

	OrderID int64  `bun:",pk"`
	Order   *order `bun:"rel:belongs-to,join:order_id=id"`
	TagID   int64  `bun:",pk"`
	Tag     *tag   `bun:"rel:belongs-to,join:tag_id=id"`
}

type note struct {
	ID        int64 `bun:",pk"`
	OwnerID   int64
	OwnerType string
}

var (
	anOrder = fluent.Fields[order]()
	anItem  = fluent.Fields[item]()
)

func createShop(db *testdb.DB) *session.Session {
	db.Bun.RegisterModel((*orderTag)(nil))
	db.Create((*orderTag)(nil), (*order)(nil), (*receipt)(nil), (*item)(nil), (*tag)(nil), (*note)(nil))
	return db.Session()
}

// openShop has two orders with three items each, and a third with nothing.
func openShop(db *testdb.DB) *session.Session {
	s := createShop(db)
	db.Seed(&[]order{{ID: 1}, {ID: 2, ParentID: new(int64(1))}, {ID: 3, ParentID: new(int64(1))}}, &receipt{ID: 7, OrderID: 2},
		&[]item{
			{ID: 1, Name: "c", Rating: new(5), OrderID: 1}, {ID: 2, Name: "x", Rating: new(3), OrderID: 2}, {ID: 3, Name: "a", Rating: new(3), OrderID: 1},
			{ID: 4, Name: "z", OrderID: 2}, {ID: 5, Name: "b", Rating: new(4), OrderID: 1}, {ID: 6, Name: "y", Rating: new(5), OrderID: 2},
		},
		&[]tag{{1, "red"}, {2, "green"}, {3, "blue"}},
		&[]orderTag{{OrderID: 1, TagID: 1}, {OrderID: 1, TagID: 2}, {OrderID: 1, TagID: 3}, {OrderID: 2, TagID: 2}},
		&[]note{{1, 1, "order"}, {2, 1, "thing"}, {3, 2, "order"}, {4, 1, "thing"}, {5, 2, "thing"}})
	return s
}

func get[T any](t *testing.T, q fluent.Query[T]) []T {
	t.Helper()
	rows, err := q.Get(t.Context())
	require.NoError(t, err)
	return rows
}
