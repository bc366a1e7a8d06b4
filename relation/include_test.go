package relation_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

// outline writes the IDs of rows, each followed by its loaded relations in brackets.
func outline(rows any) string {
	var write func(reflect.Value) string
	write = func(v reflect.Value) string {
		var parts []string
		v = reflect.Indirect(v)
		if v.Kind() == reflect.Slice {
			for _, row := range v.Seq2() {
				parts = append(parts, write(row))
			}
			return strings.Join(parts, " ")
		}
		for field, f := range v.Fields() {
			if tag := field.Tag.Get("bun"); strings.Contains(tag, "join:") && !f.IsZero() {
				parts = append(parts, "["+write(f)+"]")
			}
		}
		return fmt.Sprint(v.FieldByName("ID")) + strings.Join(parts, "")
	}
	return write(reflect.ValueOf(rows))
}

func TestIncludesAndPredicates(t *testing.T) {
	o, i := anOrder, anItem
	items, rating := relation.Of(&o.Items), fluent.Col(i.Rating)
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		s := openShop(db)
		orders := fluent.From[order](s)
		for _, c := range []struct {
			name       string
			q          fluent.Query[order]
			want       string
			statements int
		}{
			{"not included is nil", orders, "1 2 3", 1},
			{"has-many, where no children is empty and not nil", orders.Include(&o.Items), "1[1 3 5] 2[2 4 6] 3[]", 2},
			{"belongs-to", orders.Include("parent"), "1 2[1] 3[1]", 2},
			{"has-one", orders.Include(&o.Receipt), "1 2[7] 3", 2},
			{"many-to-many", orders.Include(&o.Tags), "1[1 2 3] 2[2] 3[]", 2},
			{"self-reference, as pointers", orders.Include("Children.Children"), "1[2[] 3[]] 2[] 3[]", 3},
			{"polymorphic", orders.Include(&o.Notes), "1[1] 2[3] 3[]", 2},
			{"join_on", orders.Include(&o.Rated), "1[1 3 5] 2[2 6] 3[]", 2},
			{"Take counts per parent", orders.Include(items.Take(2)), "1[1 3] 2[2 4] 3[]", 2},
			{"Take for many-to-many", orders.Include(relation.Of(&o.Tags).OrderBy("Name").Take(2)), "1[3 2] 2[2] 3[]", 2},
			{"Take when nested", orders.Include(items.Take(1).Include(relation.Of(&i.Notes).OrderByDesc("ID").Take(1))), "1[1[4]] 2[2[5]] 3[]", 3},
			{"Skip and order", orders.Include(items.OrderBy(rating.Desc().NullsLast()).Skip(1)), "1[5 3] 2[2 4] 3[]", 2},
			{"Take(0)", orders.Include(items.Take(0)), "1[] 2[] 3[]", 2},
			{"a condition keeps all parents", orders.Include(items.Where(rating.Eq(4))), "1[5] 2[] 3[]", 2},
			{"a condition through a path", orders.Include(items.Where(fluent.Col(&i.Order.Parent.ID).Eq(1)).Take(1)), "1[] 2[2] 3[]", 2},
			{"a relation named twice loads once", orders.Include("Items.Notes", items.Take(1), "Items.Order"), "1[1[1][2 4]] 2[2[2][5]] 3[]", 4},
			{"ThenInclude", orders.Include(&o.Parent).ThenInclude(&o.Items).ThenInclude(&i.Notes).Skip(2), "3[1[1[2 4] 3[] 5[]]]", 4},
			{"children that share a parent do not repeat its rows", orders.Include(&o.Parent.Notes), "1 2[1[1]] 3[1[1]]", 3},
			{"a to-one row whose selected columns are NULL", orders.Include(relation.Of(&o.Receipt).Select("Memo")), "1 2[0] 3", 2},
			{"no parents, no statement", orders.WhereIn("id", 9).Include(&o.Items), "", 1},
			{"a join repeats parents, each with its children", orders.Join(&o.Tags).Include(&o.Notes), "1[1] 1[1] 1[1] 2[3]", 2},
			{"a path of more than 63 bytes", orders.WhereNull(strings.Repeat("Parent.", 12) + "ID").Include(strings.Repeat("Parent.", 11) + "Parent"), "1 2[1] 3[1]", 2},
			{"Any never repeats a parent", orders.Where(relation.Any(&o.Items, rating.Gt(2))), "1 2", 1},
			{"Any of many-to-many", orders.Where(relation.Any(&o.Tags, fluent.Named("name").Eq("red"))), "1", 1},
			{"Any of a polymorphic relation", orders.Where(relation.Any("Items.Notes", fluent.Named("id").Eq(5))), "2", 1},
			{"Any of a self-reference", orders.Where(relation.Any(&o.Children, fluent.Col(&o.ID).Eq(3))), "1", 1},
			{"Any within Any", orders.Where(relation.Any(&o.Children, relation.Any(&o.Receipt))), "1", 1},
			{"Any may refer to the outer row", orders.Where(relation.Any(&o.Items, fluent.Col(&i.ID).EqCol(fluent.Col(&o.ID)), rating.Eq(3))), "2", 1},
			{"None", orders.Where(relation.None(&o.Items)), "3", 1},
			{"All leaves out a parent with a NULL", orders.Where(relation.All(&o.Items, rating.Gt(2))), "1 3", 1},
			{"a count with join_on", orders.Where(fluent.CountOf(&o.Rated).Eq(2)), "2", 1},
			{"order by a count", orders.OrderBy(fluent.CountOf(&o.Tags)), "3 2 1", 1},
		} {
			t.Run(c.name, func(t *testing.T) {
				db.Log.Take()
				require.Equal(t, c.want, outline(get(t, c.q.OrderBy(&o.ID))))
				require.Len(t, db.Log.Take(), c.statements)
			})
		}
		t.Run("keys are fetched although they are not selected", func(t *testing.T) {
			rows := get(t, orders.WhereIn("id", 2).Select(&o.ParentID).Include(items.Select(&i.Name).Take(1).Include("Notes")))
			require.Equal(t, []item{{Name: "x", Notes: []note{{5, 2, "thing"}}}}, rows[0].Items)
		})
		t.Run("appending to one parent's children spares the next", func(t *testing.T) {
			rows := get(t, orders.OrderBy(&o.ID).Include(&o.Items))
			rows[0].Items = append(rows[0].Items, item{ID: 9})
			require.Equal(t, "1[1 3 5 9] 2[2 4 6] 3[]", outline(rows))
		})
		t.Run("Load", func(t *testing.T) {
			rows := []order{{ID: 2, ParentID: new(int64(1)), Items: []item{{ID: 9}}}, {ID: 8, Parent: &order{}}}
			require.NoError(t, relation.Load(t.Context(), s, rows, items.Take(1), "Parent.Tags"))
			require.Equal(t, "2[1[1 2 3]][2] 8[]", outline(rows))
			pointers := []*order{nil, {ID: 2}}
			require.NoError(t, relation.Load(t.Context(), s, pointers, &o.Receipt))
			require.Equal(t, "2[7]", outline(pointers[1]))
		})
	})
}
