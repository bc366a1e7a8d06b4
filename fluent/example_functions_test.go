package fluent_test

import (
	"fmt"
	"time"
	_ "time/tzdata"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleSearch() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	found := fluent.From[Track](s).Where(fluent.Search("LOVE pier", &t.Name, t.Composer, &t.Album.Title))
	printNames(ctx, found)
	// Output: Glove Box
}

func ExampleFullText() {
	ctx, s := openMusic()
	defer s.Close()
	_, err := fluent.Exec(ctx, s, `CREATE VIRTUAL TABLE track_words USING fts5(name, composer, content=track, content_rowid=track_id)`)
	check(err)
	_, err = fluent.Exec(ctx, s, `INSERT INTO track_words (track_words) VALUES ('rebuild')`)
	check(err)

	t, text := fluent.Fields[Track](), "traditional"
	best, err := fluent.From[Track](s).
		Where(fluent.FullText(text, &t.Name, t.Composer)).
		OrderBy(fluent.Relevance(text, &t.Name, t.Composer).Desc()).
		Take(20).Get(ctx)
	check(err)
	for _, track := range best {
		fmt.Println(track.Name)
	}
	// Output:
	// Anchor
	// Glove Box
}

func ExampleJSON() {
	type Shirt struct {
		ID         int64 `bun:",pk,autoincrement"`
		Name       string
		Attributes map[string]any
	}
	ctx, s := openMusic()
	defer s.Close()
	_, err := s.DB().NewCreateTable().Model((*Shirt)(nil)).Exec(ctx)
	check(err)
	check(fluent.Insert(ctx, s,
		&Shirt{Name: "Tour", Attributes: map[string]any{"color": "red", "sizes": []int{40, 42}}},
		&Shirt{Name: "Logo", Attributes: map[string]any{"color": "red", "sizes": []int{36}}},
		&Shirt{Name: "Plain", Attributes: map[string]any{"color": 7}}))

	shirt := fluent.Fields[Shirt]()
	color := fluent.JSON[string](&shirt.Attributes, "color")
	smallest := fluent.JSON[int](&shirt.Attributes, "sizes", 0)
	red, err := fluent.From[Shirt](s).Where(color.Eq("red")).OrderBy(smallest).Get(ctx)
	check(err)
	for _, shirt := range red {
		fmt.Println(shirt.Name)
	}
	// Output:
	// Logo
	// Tour
}

func ExampleStartOf() {
	ctx, s := openMusic()
	defer s.Close()
	zone, err := time.LoadLocation("America/New_York")
	check(err)

	type Monthly struct {
		Month  time.Time
		Albums int
	}
	month := fluent.StartOf(fluent.Month, &fluent.Fields[Album]().Released, zone)
	byMonth := fluent.From[Album](s).GroupBy(month).Select(month.As("month"), fluent.CountAll().As("albums")).OrderBy(month)
	counts, err := fluent.As[Monthly](byMonth).Get(ctx)
	check(err)
	for _, count := range counts {
		fmt.Println(count.Month, count.Albums)
	}
	// Output:
	// 2019-02-01 00:00:00 -0500 EST 1
	// 2021-02-01 00:00:00 -0500 EST 1
	// 2022-02-01 00:00:00 -0500 EST 1
}

func ExamplePartOf() {
	ctx, s := openMusic()
	defer s.Close()

	a := fluent.Fields[Album]()
	onFridays := fluent.PartOf(fluent.Weekday, &a.Released, time.UTC).Eq(int64(time.Friday))
	titles, err := fluent.Pluck(ctx, fluent.From[Album](s).Where(onFridays), fluent.Col(&a.Title))
	check(err)
	fmt.Println(titles)
	// Output: [Low Tide]
}
