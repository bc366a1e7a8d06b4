package pages

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Employee struct {
	ID        int64 `bun:",pk"`
	ManagerID *int64
	Manager   *Employee  `bun:"rel:belongs-to,join:manager_id=id"`
	Reports   []Employee `bun:"rel:has-many,join:id=manager_id"`
}

func seedMusicAndStaff(db *testdb.DB) {
	seedMusic(db)
	db.Create((*Employee)(nil))
	db.Seed(&[]Employee{{ID: 1}, {ID: 2, ManagerID: new(int64(1))}, {ID: 3, ManagerID: new(int64(2))}})
}

func TestCombining(t *testing.T) {
	manual.RunExamples(t, "combining.md", seedMusicAndStaff, []manual.Example{
		{Heading: "Unions", Run: unions},
		{Heading: "A query as a source", Run: fromQuery},
		{Heading: "Common table expressions", Run: commonTable},
		{Heading: "Recursion", Run: recursion},
		{Heading: "Windows", Run: windows},
	})
}

func unions(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	longest := fluent.From[Track](s).OrderByDesc(&track.Seconds).Take(2)
	cheap := fluent.From[Track](s).Where(fluent.Col(&track.Price).Lt(1))
	tracks, err := fluent.Union(longest, cheap).OrderBy(&track.Name).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Fog Horn", "Glove Box", "Love at Sea"}, namesOf(tracks))
}

func fromQuery(t *testing.T, db *testdb.DB) {
	s := db.Session()

	place := fluent.Rank(fluent.Window{}.PartitionBy(&track.AlbumID).OrderBy("-Seconds")).As("place")
	ranked := fluent.From[Track](s).Select(&track.Name, place)
	winners := fluent.FromQuery(ranked).Where(place.Eq(1))

	assert.ElementsMatch(t, []string{"Love at Sea", "Fog Horn", "Eclair"}, namesOf(rowsOf(t, winners)))
}

func commonTable(t *testing.T, db *testdb.DB) {
	s := db.Session()

	type Length struct{ AlbumID, Seconds int64 }
	length := fluent.Fields[Length]()
	sums := fluent.From[Track](s).GroupBy(&track.AlbumID).Select(&track.AlbumID, fluent.Num(&track.Seconds).Sum().As("seconds"))
	lengths := fluent.With("lengths", fluent.As[Length](sums))
	mean := fluent.Scalar[int64](lengths.Select(fluent.Num(&length.Seconds).Avg()))
	long := fluent.From[Album](s).
		Join(lengths, fluent.Col(&length.AlbumID).EqCol(fluent.Col(&album.ID))).
		Where(fluent.Col(&length.Seconds).GtCol(mean))

	assert.ElementsMatch(t, []string{"Low Tide", "North Pier"}, titlesOf(rowsOf(t, long)))
}

func recursion(t *testing.T, db *testdb.DB) {
	s := db.Session()

	employee := fluent.Fields[Employee]()
	producer := fluent.From[Employee](s).Where(fluent.Col(&employee.ID).Eq(2))
	team := fluent.Recursive(producer, &employee.Reports)
	bosses := fluent.Recursive(producer, &employee.Manager)

	director, second, third := Employee{ID: 1}, Employee{ID: 2, ManagerID: new(int64(1))}, Employee{ID: 3, ManagerID: new(int64(2))}
	assert.ElementsMatch(t, []Employee{second, third}, rowsOf(t, team))
	assert.ElementsMatch(t, []Employee{second, director}, rowsOf(t, bosses))
}

func windows(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	inAlbum := fluent.Window{}.PartitionBy(&track.AlbumID).OrderBy(&track.ID)
	runningTotals, err := fluent.Pluck(ctx, fluent.From[Track](s), fluent.Over(fluent.Num(&track.Seconds).Sum(), inAlbum))

	require.NoError(t, err)
	assert.ElementsMatch(t, []int64{210, 550, 735, 420, 515, 250}, runningTotals)
}
