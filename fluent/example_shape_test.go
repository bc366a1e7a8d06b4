package fluent_test

import (
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleAs() {
	ctx, s := openMusic()
	defer s.Close()

	type Listing struct {
		Name       string
		AlbumTitle string
	}
	listings, err := fluent.As[Listing](fluent.From[Track](s).Join("Album").Take(2)).Get(ctx)
	fmt.Println(listings, err)
	// Output: [{Salt Low Tide} {Love at Sea Low Tide}] <nil>
}

func ExampleAlias() {
	ctx, s := openMusic()
	defer s.Close()

	a, later := fluent.Fields[Album](), fluent.Alias[Album]("later")
	pairs := fluent.From[Album](s).
		Join(later, fluent.Col(&later.ArtistID).EqCol(fluent.Col(&a.ArtistID)), fluent.Col(&later.Released).GtCol(fluent.Col(&a.Released))).
		Select(&a.Title, &later.Title)
	fmt.Println(fluent.As[struct{ Title, LaterTitle string }](pairs).Get(ctx))
	// Output: [{Low Tide North Pier}] <nil>
}

func ExampleQuery_GroupBy() {
	ctx, s := openMusic()
	defer s.Close()

	type Total struct {
		Title   string
		Seconds int64
	}
	t := fluent.Fields[Track]()
	totals := fluent.From[Track](s).
		GroupBy(&t.Album.Title).
		Select(&t.Album.Title, fluent.Num(&t.Seconds).Sum().As("Seconds")).
		Having(fluent.CountAll().Gt(1)).
		OrderBy("-Seconds")
	fmt.Println(fluent.As[Total](totals).Get(ctx))
	// Output: [{Low Tide 735} {North Pier 515}] <nil>
}

func ExamplePluck() {
	ctx, s := openMusic()
	defer s.Close()

	price := fluent.Col(&fluent.Fields[Track]().Price)
	fmt.Println(fluent.Pluck(ctx, fluent.From[Track](s).Distinct().OrderBy(price), price))
	// Output: [0.5 1 1.5 2] <nil>
}

func ExampleSum() {
	ctx, s := openMusic()
	defer s.Close()

	tracks, seconds := fluent.From[Track](s), fluent.Col(&fluent.Fields[Track]().Seconds)
	fmt.Println(fluent.Sum(ctx, tracks, seconds))
	fmt.Println(fluent.Avg(ctx, tracks, seconds))
	fmt.Println(fluent.Min(ctx, tracks, seconds))
	fmt.Println(fluent.Max(ctx, tracks.Where(seconds.Lt(0)), seconds))
	// Output:
	// 1500 <nil>
	// 250 true <nil>
	// 95 true <nil>
	// 0 false <nil>
}

func ExampleQuery_Aggregate() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	row, err := fluent.From[Track](s).Aggregate(ctx, fluent.CountAll(), fluent.Col(&t.Composer).Distinct().Count(), fluent.Col(&t.Price).Max())
	fmt.Println(row.Values(), err)
	// Output: [6 3 2] <nil>
}
