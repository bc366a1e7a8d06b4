package fluent_test

import (
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleUnion() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	longest := fluent.From[Track](s).OrderByDesc(&t.Seconds).Take(2)
	cheap := fluent.From[Track](s).Where(fluent.Col(&t.Price).Lt(1))
	tracks, err := fluent.Union(longest, cheap).Include(&t.Album).OrderBy(&t.Name).Get(ctx)
	check(err)
	for _, track := range tracks {
		fmt.Println(track.Name, "on", track.Album.Title)
	}
	// Output:
	// Fog Horn on North Pier
	// Glove Box on North Pier
	// Love at Sea on Low Tide
}

func ExampleUnionAll() {
	ctx, s := openMusic()
	defer s.Close()

	type Hit struct{ Kind, Name string }
	albums := fluent.From[Album](s).Select(fluent.Value("album").As("Kind"), fluent.Named("Title").As("Name"))
	tracks := fluent.From[Track](s).Select(fluent.Value("track").As("Kind"), "Name")
	hits := fluent.UnionAll(fluent.As[Hit](albums), fluent.As[Hit](tracks)).WhereStartsWith("Name", "Lo").OrderBy("Name")
	fmt.Println(hits.Get(ctx))
	// Output: [{track Love at Sea} {album Low Tide}] <nil>
}

func ExampleIntersect() {
	ctx, s := openMusic()
	defer s.Close()

	artists := fluent.As[string](fluent.From[Artist](s).Select("Name"))
	composers := fluent.As[string](fluent.From[Track](s).Select("Composer"))
	fmt.Println(fluent.Intersect(artists, composers).OrderBy("Name").Get(ctx))
	fmt.Println(fluent.Except(artists, composers).Get(ctx))
	// Output:
	// [Harbour Lights Élan] <nil>
	// [Quiet Engine] <nil>
}

func ExampleFromQuery() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	place := fluent.Rank(fluent.Window{}.PartitionBy(&t.AlbumID).OrderBy("-Seconds")).As("place")
	ranked := fluent.From[Track](s).Select(&t.Name, place)
	winners := fluent.FromQuery(ranked).Where(place.Eq(1)).OrderBy(&t.Name)
	fmt.Println(fluent.Pluck(ctx, winners, fluent.Col(&t.Name)))
	// Output: [Fog Horn Love at Sea Éclair] <nil>
}

func ExampleWith() {
	ctx, s := openMusic()
	defer s.Close()

	type Length struct{ AlbumID, Seconds int64 }
	a, t, l := fluent.Fields[Album](), fluent.Fields[Track](), fluent.Fields[Length]()
	sums := fluent.From[Track](s).GroupBy(&t.AlbumID).Select(&t.AlbumID, fluent.Num(&t.Seconds).Sum().As("seconds"))
	lengths := fluent.With("lengths", fluent.As[Length](sums))
	mean := fluent.Scalar[int64](lengths.Select(fluent.Num(&l.Seconds).Avg()))
	long := fluent.From[Album](s).
		Join(lengths, fluent.Col(&l.AlbumID).EqCol(fluent.Col(&a.AlbumID))).
		Where(fluent.Col(&l.Seconds).GtCol(mean))
	fmt.Println(fluent.Pluck(ctx, long.OrderBy(&a.Title), fluent.Col(&a.Title)))
	// Output: [Low Tide North Pier] <nil>
}

type Employee struct {
	ID        int64 `bun:",pk"`
	Name      string
	ManagerID *int64
	Manager   *Employee  `bun:"rel:belongs-to,join:manager_id=id"`
	Reports   []Employee `bun:"rel:has-many,join:id=manager_id"`
}

func ExampleRecursive() {
	ctx, s := openMusic()
	defer s.Close()
	_, err := s.DB().NewCreateTable().Model((*Employee)(nil)).Exec(ctx)
	check(err)
	check(fluent.Insert(ctx, s,
		&Employee{ID: 1, Name: "director"},
		&Employee{ID: 2, Name: "producer", ManagerID: new(int64(1))},
		&Employee{ID: 3, Name: "engineer", ManagerID: new(int64(2))}))

	e := fluent.Fields[Employee]()
	producer := fluent.From[Employee](s).Where(fluent.Col(&e.ID).Eq(2))
	team := fluent.Recursive(producer, &e.Reports)
	bosses := fluent.Recursive(producer, &e.Manager)
	fmt.Println(fluent.Pluck(ctx, team.OrderBy(&e.ID), fluent.Col(&e.Name)))
	fmt.Println(fluent.Pluck(ctx, bosses.OrderBy(&e.ID), fluent.Col(&e.Name)))
	// Output:
	// [producer engineer] <nil>
	// [director producer] <nil>
}

func ExampleOver() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	album := fluent.Window{}.PartitionBy(&t.AlbumID).OrderBy(&t.TrackID)
	endsAt := fluent.Over(fluent.Num(&t.Seconds).Sum(), album)
	tracks := fluent.From[Track](s).OrderBy(&t.TrackID)
	fmt.Println(fluent.Pluck(ctx, tracks, endsAt))
	fmt.Println(fluent.Pluck(ctx, tracks, fluent.RowNumber(album)))
	fmt.Println(fluent.Pluck(ctx, tracks.Take(3), fluent.Lag(fluent.Col(&t.Name), 1, album).Coalesce("-")))
	// Output:
	// [210 550 735 420 515 250] <nil>
	// [1 2 3 1 2 1] <nil>
	// [- Salt Love at Sea] <nil>
}

func ExampleCase() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	seconds := fluent.Num(&t.Seconds)
	size := fluent.Case(fluent.When(seconds.Gt(300), "long"), fluent.When(seconds.Gt(200), "usual"), fluent.Else("short"))
	label := fluent.Concat(&t.Name, " (", size, ")")
	hasComposer := fluent.Bool(fluent.Col(&t.Composer).IsNotNull())
	tracks := fluent.From[Track](s).OrderBy(&t.TrackID).Take(3)
	fmt.Println(fluent.Pluck(ctx, tracks, label))
	fmt.Println(fluent.Pluck(ctx, tracks, hasComposer))
	// Output:
	// [Salt (usual) Love at Sea (long) Anchor (short)] <nil>
	// [true false true] <nil>
}
