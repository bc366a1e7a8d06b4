package fluent_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
)

func printNames[T any](ctx context.Context, q fluent.Query[T]) {
	names, err := fluent.Pluck(ctx, q.OrderBy("Name"), fluent.TextOf("Name"))
	check(err)
	fmt.Println(strings.Join(names, ", "))
}

func ExampleCol() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	printNames(ctx, fluent.From[Track](s).Where(fluent.Col(&t.AlbumID).In(2, 3), fluent.Col(&t.Composer).Ne(nil)))
	// Output: Glove Box, Éclair
}

func ExampleText() {
	ctx, s := openMusic()
	defer s.Close()

	t, tracks := fluent.Fields[Track](), fluent.From[Track](s)
	printNames(ctx, tracks.Where(fluent.Text(&t.Name).Contains("love")))
	printNames(ctx, tracks.Where(fluent.Text(&t.Name).ContainsFold("love")))
	printNames(ctx, tracks.Where(fluent.Text(t.Composer).StartsWithFold("é")))
	// Output:
	// Glove Box
	// Glove Box, Love at Sea
	// Éclair
}

func ExampleNum() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	perMinute := fluent.Num(&t.Price).DivCol(fluent.Num(&t.Seconds).Float()).Mul(60)
	printNames(ctx, fluent.From[Track](s).Where(perMinute.Gt(0.35)))
	// Output: Éclair
}

func ExampleNamed() {
	ctx, s := openMusic()
	defer s.Close()

	printNames(ctx, fluent.From[Track](s).Where(fluent.Named("album.artist.name").Eq("Élan")))
	_, err := fluent.From[Track](s).Where(fluent.Named("Secnds").Gt(1)).Get(ctx)
	fmt.Println(err)
	// Output:
	// Éclair
	// sesame: Track has no column "Secnds"; did you mean "Seconds"?
}

func ExampleOr() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	short, cheap := fluent.Col(&t.Seconds).Lt(200), fluent.Col(&t.Price).Lte(1)
	printNames(ctx, fluent.From[Track](s).Where(fluent.Or(fluent.And(short, cheap), fluent.Not(fluent.Col(&t.Price).Lt(2)))))
	// Output: Anchor, Fog Horn, Glove Box
}

func ExampleSQL() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	printNames(ctx, fluent.From[Track](s).Where(fluent.SQL("? % ? = 0", fluent.Col(&t.Seconds), 60)))
	printNames(ctx, fluent.From[Track](s).Where(fluent.Func[int]("instr", fluent.Col(&t.Name), " ").Eq(4)))
	// Output:
	// Fog Horn
	// Fog Horn
}

func ExampleExists() {
	ctx, s := openMusic()
	defer s.Close()

	artist, t := fluent.Fields[Artist](), fluent.Fields[Track]()
	composed := fluent.From[Track](s).Where(fluent.Col(t.Composer).EqCol(fluent.Col(&artist.Name)))
	printNames(ctx, fluent.From[Artist](s).Where(fluent.Exists(composed)))
	// Output: Harbour Lights, Élan
}

func ExampleScalar() {
	ctx, s := openMusic()
	defer s.Close()

	price := fluent.Num(&fluent.Fields[Track]().Price)
	mean := fluent.Scalar[float64](fluent.From[Track](s).Select(price.Avg()))
	printNames(ctx, fluent.From[Track](s).Where(price.GtCol(mean)))
	// Output: Fog Horn, Love at Sea, Éclair
}

func ExampleCountOf() {
	ctx, s := openMusic()
	defer s.Close()

	albums := fluent.CountOf(&fluent.Fields[Artist]().Albums)
	printNames(ctx, fluent.From[Artist](s).Where(albums.Lt(2)).OrderBy(albums.Desc()))
	// Output: Élan, Quiet Engine
}

func ExampleArray() {
	ctx, s := openMusic()
	defer s.Close()

	type Post struct {
		Tags []string `bun:",array"`
	}
	_, err := fluent.From[Post](s).Where(fluent.Array(&fluent.Fields[Post]().Tags).Overlaps("go", "sql")).Get(ctx)
	fmt.Println(err) // this database is SQLite
	// Output: sesame: array conditions need a PostgreSQL array column
}

func ExampleQuery_OrderBy() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	printNames(ctx, fluent.From[Track](s).OrderBy(fluent.Col(t.Composer).NullsLast(), "-Seconds"))
	// Output: Salt, Anchor, Glove Box, Éclair, Fog Horn, Love at Sea
}
