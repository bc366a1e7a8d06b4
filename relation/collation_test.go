package relation_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

func TestAnIncludeMatchesTextKeysAsTheDatabaseDoes(t *testing.T) {
	type Region struct {
		Code string `bun:",pk"`
	}
	type Depot struct {
		ID         int64 `bun:",pk"`
		RegionCode string
		Region     *Region `bun:"rel:belongs-to,join:region_code=code"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Region)(nil), (*Depot)(nil))
		db.Seed(&Region{"AB"}, &[]Depot{{ID: 1, RegionCode: "ab"}, {ID: 2, RegionCode: "AB"}, {ID: 3, RegionCode: "aB"}, {ID: 4, RegionCode: "x"}})
		depots := fluent.From[Depot](db.Session()).OrderBy("id")
		wanted, err := fluent.Pluck(t.Context(), depots.Where(relation.Any("Region")), fluent.ColOf[int64]("id"))
		require.NoError(t, err)
		require.Contains(t, wanted, int64(2))
		loaded, err := depots.Include("Region").Get(t.Context())
		require.NoError(t, err)
		var got []int64
		for _, depot := range loaded {
			if depot.Region != nil {
				got = append(got, depot.ID)
			}
		}
		require.Equal(t, wanted, got)
	})
}
