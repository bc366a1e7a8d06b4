package fluent_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestArraysOfEachKindAreStoredAsBunStoresThem(t *testing.T) {
	type series struct {
		ID    int64       `bun:",pk"`
		Flags []bool      `bun:",array"`
		Days  []time.Time `bun:",array"`
		Blobs [][]byte    `bun:",array"`
		Words []string    `bun:",array"`
	}
	db := testdb.New(t, testdb.Postgres)
	db.Create((*series)(nil))
	row := series{ID: 1, Flags: []bool{true, false}, Days: []time.Time{newYear(2024)}, Blobs: [][]byte{{0, 1}}, Words: []string{"it's"}}
	db.Seed(&row)
	row.ID = 2
	s := db.Session()
	require.NoError(t, fluent.Insert(t.Context(), s, &row))
	distinct, err := fluent.From[series](s).Select("Flags", "Days", "Blobs", "Words").Distinct().Count(t.Context())
	require.NoError(t, err)
	require.Equal(t, int64(1), distinct)
}
