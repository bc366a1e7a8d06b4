package fluent_test

import (
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleRaw() {
	ctx, s := openMusic()
	defer s.Close()

	tracks, err := fluent.Raw[Track](s,
		"SELECT * FROM track WHERE album_id IN (@albums) AND seconds > @least ORDER BY name",
		map[string]any{"albums": []int{1, 2}, "least": 300},
	).Get(ctx)
	check(err)
	fmt.Println(len(tracks), tracks[0].Name)
	// Output: 2 Fog Horn
}

func ExampleRawScalar() {
	ctx, s := openMusic()
	defer s.Close()

	fmt.Println(fluent.RawScalar[int](ctx, s, "SELECT MAX(seconds) FROM track WHERE album_id = ?", 1))
	// Output: 340 <nil>
}

func ExampleExec() {
	ctx, s := openMusic()
	defer s.Close()

	result, err := fluent.Exec(ctx, s, "UPDATE track SET price = price * ? WHERE album_id = ?", 2, 1)
	check(err)
	fmt.Println(result.RowsAffected())
	// Output: 3 <nil>
}

func ExampleSplit() {
	ctx, s := openMusic()
	defer s.Close()

	q := fluent.Raw[fluent.Row2[Artist, *Album]](s,
		"SELECT r.*, a.* FROM artist r LEFT JOIN album a ON a.artist_id = r.artist_id WHERE r.artist_id > 1 ORDER BY r.artist_id")
	rows, err := fluent.Split(ctx, q, "album_id")
	check(err)
	fmt.Println(rows[0].A.Name, rows[0].B.Title)
	fmt.Println(rows[1].A.Name, rows[1].B == nil)
	// Output:
	// Élan Été
	// Quiet Engine true
}

func ExampleRead() {
	ctx, s := openMusic()
	defer s.Close()

	var credited int64
	err := fluent.Read(ctx, s, func(r *fluent.Reader) error {
		if !r.IsNull(0) {
			credited += r.Int(1)
		}
		return nil
	}, "SELECT composer, seconds FROM track")
	fmt.Println(credited, err)
	// Output: 740 <nil>
}
