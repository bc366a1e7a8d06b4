package fluent_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type node struct {
	ID        int64 `bun:",pk"`
	TenantID  string
	ParentID  *int64
	Secret    bool
	Mark      int64
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
	Parent    *node     `bun:"rel:belongs-to,join:parent_id=id"`
	Children  []node    `bun:"rel:has-many,join:id=parent_id"`
	Next      []node    `bun:"m2m:edges,join:From=To"`
}

type edge struct {
	FromID   int64 `bun:",pk"`
	ToID     int64 `bun:",pk"`
	TenantID string
	From     *node `bun:"rel:belongs-to,join:from_id=id"`
	To       *node `bun:"rel:belongs-to,join:to_id=id"`
}

var aNode = fluent.Fields[node]()

// seedNodes gives 1 the children 2 to 5, and each of those a child whose ID is ten times its own. 3 is deleted, 4 is
// another tenant's and 5 is secret. 6 and 7 are each other's parent. Edges lead from 1 to 2 to 6 to 1, and tenant b's from 2 to 7.
func seedNodes(db *testdb.DB) {
	db.Bun.RegisterModel((*edge)(nil))
	db.Create((*node)(nil), (*edge)(nil))
	nodes := []node{{ID: 1, TenantID: "a"}}
	for _, pair := range [][2]int64{{2, 1}, {3, 1}, {4, 1}, {5, 1}, {20, 2}, {30, 3}, {40, 4}, {50, 5}, {6, 7}, {7, 6}} {
		nodes = append(nodes, node{ID: pair[0], ParentID: &pair[1], TenantID: "a"})
	}
	nodes[2].DeletedAt, nodes[3].TenantID, nodes[4].Secret = time.Now(), "b", true
	db.Seed(&nodes, &[]edge{{FromID: 1, ToID: 2, TenantID: "a"}, {FromID: 2, ToID: 6, TenantID: "a"}, {FromID: 6, ToID: 1, TenantID: "a"}, {FromID: 2, ToID: 7, TenantID: "b"}})
}

// nodePolicy hides the secret nodes, and lets only those below 10 be changed.
func nodePolicy() session.Option {
	rule := func(cond fluent.Cond) session.Rule {
		return func(context.Context) (fluent.Cond, error) { return cond, nil }
	}
	small := rule(fluent.Col(&aNode.ID).Lt(10))
	return session.Policy[node](session.Rules{Read: rule(fluent.Col(&aNode.Secret).Eq(false)), Create: rule(fluent.And()), Update: small, Delete: small})
}

func TestRecursionAndSourcesUnderGuards(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		seedNodes(db)
		nodes := fluent.From[node](db.Session(byTenant(), nodePolicy(), session.WithCache(cache.Memory(1<<20))))
		t.Run("recursion", func(t *testing.T) { testRecursion(t, nodes) })
		t.Run("sources", func(t *testing.T) { testGuardedSources(t, nodes) })
		t.Run("writes", func(t *testing.T) { testRecursiveWrites(t, nodes) })
		t.Run("deleted rows", func(t *testing.T) { testWritesToDeletedRows(t, nodes) })
		t.Run("depth", func(t *testing.T) { testDeepRecursion(t, nodes) })
	})
}

func testRecursion(t *testing.T, nodes fluent.Query[node]) {
	ctx, id := asTenant(t, "a"), fluent.Col(&aNode.ID)
	first := nodes.Where(id.Eq(1))
	below := fluent.Recursive(first, &aNode.Children)
	for name, c := range map[string]struct {
		q    fluent.Query[node]
		want []int64
	}{
		"a hidden row ends the way": {below, []int64{1, 2, 20}},
		"the start WithDeleted":     {fluent.Recursive(first.WithDeleted(), "Children"), []int64{1, 2, 3, 20, 30}},
		"the result WithDeleted":    {below.WithDeleted(), []int64{1, 2, 3, 20, 30}},
		"without the policy":        {fluent.Recursive(first.WithoutFilter(session.PolicyFilter), "Children"), []int64{1, 2, 5, 20, 50}},
		"a hidden start":            {fluent.Recursive(nodes.Where(id.In(3, 4, 5)), "Children"), []int64{}},
		"upwards":                   {fluent.Recursive(nodes.Where(id.In(20, 50)), &aNode.Parent), []int64{1, 2, 20, 50}},
		"a cycle":                   {fluent.Recursive(nodes.Where(id.Eq(6)), "Children"), []int64{6, 7}},
		"a junction":                {fluent.Recursive(first, &aNode.Next), []int64{1, 2, 6}},
		"starts that overlap":       {fluent.Recursive(nodes.Where(id.In(1, 2)), "Children"), []int64{1, 2, 20}},
		"a paged start":             {fluent.Recursive(nodes.OrderBy("ID").Skip(1).Take(1), "Children"), []int64{2, 20}},
		"filtered afterwards":       {below.Where(id.Eq(1)).OrWhere(id.Gt(2)), []int64{1, 20}},
		"down and then up":          {fluent.Recursive(fluent.Recursive(nodes.Where(id.Eq(2)), "Children"), "Parent"), []int64{1, 2, 20}},
		"from a union":              {fluent.Recursive(fluent.Union(nodes.Where(id.Eq(2)), nodes.Where(id.Eq(7))), "Children"), []int64{2, 6, 7, 20}},
		"WithDeleted in a source":   {fluent.Recursive(fluent.FromQuery(first.WithDeleted()), "Children"), []int64{1, 2, 3, 20, 30}},
		"a deleted start":           {fluent.Recursive(fluent.Union(nodes.Where(id.Eq(3)).WithDeleted(), first.Take(0)), "Children"), []int64{3, 30}},
		"in a union":                {fluent.Except(below, fluent.Recursive(first, "Next")), []int64{20}},
		"in a subquery":             {nodes.Where(fluent.Col(aNode.ParentID).InQuery(below)), []int64{2, 20}},
	} {
		assert.Equal(t, c.want, visibleIDs(ctx, t, c.q), name)
	}
	rows, total, err := fluent.Recursive(first.OrderBy("-ID").Include("Parent"), "Children").Take(2).GetWithTotal(ctx)
	require.NoError(t, err)
	assert.Equal(t, []int64{3, 20, 2, 2, 1}, []int64{total, rows[0].ID, rows[0].Parent.ID, rows[1].ID, rows[1].Parent.ID})

	withAllChildren, err := fluent.Recursive(nodes.Where(id.Eq(2)), "Children").RightJoin("Children").Count(ctx)
	require.NoError(t, err)
	everyNode, err := nodes.Count(ctx)
	require.NoError(t, err)
	assert.Equal(t, everyNode, withAllChildren, "a right join keeps the rows whose parent was not reached")

	for message, q := range map[string]fluent.Query[node]{
		"needs one relation":  fluent.Recursive(first, "Parent.Children"),
		`no relation "Nope"`:  fluent.Recursive(first, "Nope"),
		"cannot have GroupBy": fluent.Recursive(first.GroupBy("ID"), "Parent"),
	} {
		_, err := q.Get(ctx)
		assert.ErrorContains(t, err, message)
	}
}

func testGuardedSources(t *testing.T, nodes fluent.Query[node]) {
	ctx, id := asTenant(t, "a"), fluent.Col(&aNode.ID)
	small := nodes.Where(id.Lt(6))
	named := fluent.With("nodes", small)
	assert.Equal(t, []int64{1, 2}, visibleIDs(ctx, t, fluent.Union(small, small)))
	assert.Equal(t, []int64{1, 2, 3}, visibleIDs(ctx, t, fluent.Union(small, small).WithDeleted()))
	assert.Equal(t, []int64{3}, visibleIDs(ctx, t, named.OnlyDeleted()))
	lifted := nodes.Where(id.Eq(1)).WithoutFilter(session.PolicyFilter)
	assert.Equal(t, []int64{1, 2}, visibleIDs(ctx, t, fluent.Union(lifted, small)), "a lifted filter stays in its query")
	assert.Equal(t, []int64{5}, visibleIDs(ctx, t, fluent.Except(named.WithoutFilter(session.PolicyFilter), named)), "and in its mention")
	assert.Equal(t, []int64{2, 20}, visibleIDs(ctx, t, nodes.Where(fluent.Col(aNode.ParentID).InQuery(named))), "a name hides no table")
}

func testRecursiveWrites(t *testing.T, nodes fluent.Query[node]) {
	ctx, id := asTenant(t, "a"), fluent.Col(&aNode.ID)
	below := fluent.Recursive(nodes.Where(id.Eq(1)), "Children")
	marked := nodes.WithDeleted().WithoutFilter(session.PolicyFilter).Where(fluent.Col(&aNode.Mark).Eq(1))
	n, err := below.Update(ctx, fluent.Set(&aNode.Mark, 1))
	require.NoError(t, err)
	assert.EqualValues(t, 2, n)
	assert.Equal(t, []int64{1, 2}, visibleIDs(ctx, t, marked))

	for _, q := range []fluent.Query[node]{below, fluent.Union(below)} {
		n, err = q.OrderBy("-ID").Take(1).Update(ctx, fluent.Set(&aNode.Mark, 1))
		require.NoError(t, err)
		assert.EqualValues(t, 1, n, "a page passes over 20, which the policy refuses")
	}

	n, err = fluent.FromQuery(nodes.Select(&aNode.ID)).Where(id.Eq(6)).Update(ctx, fluent.Set(&aNode.Mark, 1))
	require.NoError(t, err, "under a policy too, a source need select only the key")
	assert.EqualValues(t, 1, n)

	cycle := fluent.Recursive(nodes.Where(id.Eq(6)), "Children")
	cached := fluent.Union(cycle, below).Cached(time.Hour)
	assert.Equal(t, []int64{1, 2, 6, 7, 20}, visibleIDs(ctx, t, cached))
	deleted, err := fluent.DeleteReturning(ctx, cycle.OrderBy("-ID"))
	require.NoError(t, err)
	assert.Equal(t, []int64{7, 6}, []int64{deleted[0].ID, deleted[1].ID})
	assert.Equal(t, []int64{1, 2, 20}, visibleIDs(ctx, t, cached))
	_, err = cycle.Restore(ctx)
	require.NoError(t, err)
	assert.Equal(t, []int64{1, 2, 6, 7, 20}, visibleIDs(ctx, t, cached))
	_, err = fluent.Recursive(nodes, "Children").Delete(ctx)
	assert.ErrorIs(t, err, fluent.ErrNoCondition)
}

// A write must keep the WithDeleted or OnlyDeleted of each query. Here 101 leads to 102, which is deleted, and that to 103.
func testWritesToDeletedRows(t *testing.T, nodes fluent.Query[node]) {
	ctx, id := asTenant(t, "a"), fluent.Col(&aNode.ID)
	nodes = nodes.WithoutFilter(session.PolicyFilter)
	line := nodes.Where(id.Between(101, 103))
	trash := line.OnlyDeleted()
	below := fluent.Recursive(nodes.Where(id.Eq(101)), "Children")
	both := fluent.Union(trash, nodes.Where(id.Eq(103))).WithoutFilter(session.PolicyFilter)
	place := fluent.RowNumber(fluent.Window{}.OrderBy("-ID")).As("place")
	ranked := fluent.FromQuery(line.Where(id.Lt(103)).Select("*", place))
	for name, c := range map[string]struct {
		write         func(context.Context) (int64, error)
		live, deleted []int64
	}{
		"remove from FromQuery":    {fluent.FromQuery(trash).ForceDelete, []int64{101, 103}, nil},
		"remove from a union":      {both.ForceDelete, []int64{101}, nil},
		"remove below a source":    {fluent.Recursive(fluent.FromQuery(trash), "Children").ForceDelete, []int64{101, 103}, nil},
		"remove all but the first": {ranked.Where(place.Gt(1)).ForceDelete, []int64{101, 103}, []int64{102}},
		"remove from a page":       {fluent.FromQuery(line.OrderBy("ID").Skip(2)).ForceDelete, []int64{101, 103}, []int64{102}},
		"remove a whole tree":      {below.ForceDelete, nil, nil},
		"restore below a live row": {below.WithDeleted().Restore, []int64{101, 102, 103}, nil},
		"delete past a marked row": {below.WithDeleted().Delete, nil, []int64{101, 102, 103}},
	} {
		rows := []*node{{ID: 101}, {ID: 102, ParentID: new(int64(101)), DeletedAt: time.Now()}, {ID: 103, ParentID: new(int64(102))}}
		require.NoError(t, nodes.Insert(ctx, rows...))
		_, err := c.write(ctx)
		require.NoError(t, err, name)
		assert.ElementsMatch(t, c.live, visibleIDs(ctx, t, line), name)
		assert.ElementsMatch(t, c.deleted, visibleIDs(ctx, t, trash), name)
		_, err = line.ForceDelete(ctx)
		require.NoError(t, err)
	}
}

// MySQL and MariaDB stop at 1,000 steps unless they are told otherwise.
func testDeepRecursion(t *testing.T, nodes fluent.Query[node]) {
	const first, depth = 1000, 1010
	ctx := asTenant(t, "a")
	nodes = nodes.WithoutFilter(session.PolicyFilter)
	var line []*node
	for id := int64(first); id < first+depth; id++ {
		line = append(line, &node{ID: id, ParentID: new(id + 1)})
	}
	require.NoError(t, nodes.Insert(ctx, line...))
	above := fluent.Recursive(nodes.Where(fluent.Col(&aNode.ID).Eq(first)), "Parent")
	for _, q := range []fluent.Query[node]{above, fluent.With("above", above)} {
		n, err := q.Count(ctx)
		require.NoError(t, err)
		assert.EqualValues(t, depth, n)
	}
	plan, err := fluent.Explain(ctx, above)
	require.NoError(t, err)
	assert.Contains(t, plan, "reached")
	n, err := above.ForceDelete(ctx)
	require.NoError(t, err)
	assert.EqualValues(t, depth, n)
}
