package relation_test

import (
	"database/sql"
	"database/sql/driver"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

// token is a UUID with converters, as the UUID packages have it.
type token [1]byte

func (u token) Value() (driver.Value, error) {
	return fmt.Sprintf("00000000-0000-4000-8000-0000000000%02x", u[0]), nil
}

func (u *token) Scan(src any) error {
	if src == nil {
		return nil
	}
	_, err := fmt.Sscanf(fmt.Sprintf("%s", src), "00000000-0000-4000-8000-0000000000%02x", &u[0])
	return err
}

type lock struct {
	bun.BaseModel `bun:"table:locks"`

	ID      int64 `bun:",pk"`
	Token   token `bun:"type:uuid"`
	Code    []byte
	Site    string
	Door    int
	ByInt   []key `bun:"rel:has-many,join:id=plain"`
	ByPtr   []key `bun:"rel:has-many,join:id=pointer"`
	ByNull  []key `bun:"rel:has-many,join:id=nullable"`
	ByToken []key `bun:"rel:has-many,join:token=token"`
	ByCode  []key `bun:"rel:has-many,join:code=code"`
	ByTuple []key `bun:"rel:has-many,join:site=site,join:door=door"`
}

type key struct {
	bun.BaseModel `bun:"table:lock_keys"`

	ID       int64 `bun:",pk"`
	Plain    int
	Pointer  *int64
	Nullable sql.NullInt64
	Token    *token `bun:"type:uuid"`
	Code     []byte
	Door     *int
	Site     string
	Lock     lock `bun:"rel:belongs-to,join:door=door,join:site=site"`
}

func TestKeysOfAnyType(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("the models name the type uuid")
		}
		if db.IsMySQLItself() { // it has no such type
			for _, m := range []any{(*lock)(nil), (*key)(nil)} {
				db.Exec(strings.ReplaceAll(db.Bun.NewCreateTable().Model(m).String(), " uuid", " char(36)"))
			}
		} else {
			db.Create((*lock)(nil), (*key)(nil))
		}
		// Only whole tuples tell these locks apart, and the third matches what a NULL would read as.
		locks := []lock{{ID: 1, Token: token{0xa}, Code: []byte{0, 0xff}, Site: "a", Door: 1}, {ID: 2, Token: token{0xb}, Code: []byte("b"), Site: "b", Door: 2}, {Site: "a", Code: []byte("c")}}
		keys := []key{{ID: 9, Plain: 9, Site: "a"}, {ID: 8, Plain: 9, Site: "a", Door: new(2)}}
		for _, l := range locks[:2] {
			keys = append(keys, key{
				ID: l.ID + 4, Plain: int(l.ID), Pointer: &l.ID, Nullable: sql.NullInt64{Int64: l.ID, Valid: true}, Token: &l.Token, Code: l.Code, Door: &l.Door, Site: l.Site,
			})
		}
		db.Seed(&locks, &keys)
		s := db.Session()
		for _, name := range []string{"ByInt", "ByPtr", "ByNull", "ByToken", "ByCode", "ByTuple"} {
			t.Run(name, func(t *testing.T) {
				q := fluent.From[lock](s).OrderBy("ID")
				require.Equal(t, "0[] 1[5] 2[6]", outline(get(t, q.Include(name))))
				require.Equal(t, "1 2", outline(get(t, q.Where(relation.Any(name)))))
				held := get(t, q)
				require.NoError(t, relation.Load(t.Context(), s, held, relation.Of(name).Take(1)))
				require.Equal(t, "0[] 1[5] 2[6]", outline(held))
			})
		}
		require.Equal(t, "5[1] 6[2] 8 9", outline(get(t, fluent.From[key](s).OrderBy("ID").Include(&fluent.Fields[key]().Lock))))
	})
}

func TestAHundredThousandParents(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := createShop(db)
		// The parents are the caller's, and one in a hundred has related rows, which keeps the tables small.
		orders := make([]order, 100_000)
		var stored []order
		var items []item
		var receipts []receipt
		var links []orderTag
		for i := range orders {
			id := int64(i + 1)
			orders[i] = (order{ID: id, ParentID: &id})
			if id%100 == 0 {
				stored = append(stored, orders[i])
				items = append(items, item{ID: id, OrderID: id})
				receipts = append(receipts, receipt{ID: id, OrderID: id})
				links = append(links, orderTag{OrderID: id, TagID: 1})
			}
		}
		db.Seed(&stored, &items, &receipts, &links, &tag{ID: 1})
		require.NoError(t, relation.Load(t.Context(), s, orders, "Parent", "Receipt", relation.Of("Items").Take(1), "Tags"))
		require.LessOrEqual(t, len(db.Log.Take()), 4*7)
		for _, o := range orders {
			if o.ID%100 == 0 {
				require.Equal(t, fmt.Sprintf("%d[%[1]d][%[1]d][%[1]d][1]", o.ID), outline(o))
			} else if o.Parent != nil || o.Receipt != nil || len(o.Items)+len(o.Tags) > 0 {
				t.Fatalf("order %d has another's rows", o.ID)
			}
		}
	})
}
