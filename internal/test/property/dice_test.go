package property

import (
	"math"
	"math/rand/v2"
	"strings"
	"time"
	"unicode"
)

// dice makes every random choice of one case or one set of rows.
type dice struct{ *rand.Rand }

func roll(number, stream int) dice {
	var key [32]byte
	for i := range 8 {
		key[i] = byte(number >> (8 * i))
		key[8+i] = byte(stream >> (8 * i))
	}
	return dice{rand.New(rand.NewChaCha8(key))}
}

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[V any](d dice, choices ...V) V { return choices[d.IntN(len(choices))] }

func maybe[V any](d dice, v V) *V {
	if d.oneIn(4) {
		return nil
	}
	return &v
}

// pieces mean something to LIKE, GLOB, a regular expression, SQL, JSON, an array or a URL, or have an unusual case.
var pieces = []string{
	"a", "A", "b", "B", "a", "b", " ", " ", "%", "_", `\`, "!", "[", "]", "*", "?", "^", "$", ".", "-", "(", "{", "}", "|", "+",
	"'", `"`, ",", "&", "=", "#", "\n", "\t", "é", "É", "e", "e\u0301", "ß", "ẞ", "σ", "ς", "Σ", "k", "\u212a", "i", "İ", "ı", "😀", "𐐀", "𐐨",
	"NULL", "0", "1",
}

func (d dice) text() string {
	var b strings.Builder
	for range pick(d, 0, 1, 1, 2, 2, 3, 4) {
		b.WriteString(pick(d, pieces...))
	}
	return b.String()
}

// recase gives some letters another of their cases.
func (d dice) recase(s string) string {
	return strings.Map(func(r rune) rune {
		if d.oneIn(2) {
			return unicode.SimpleFold(r)
		}
		return r
	}, s)
}

var bigs = []int64{0, -1, 1 << 31, 1<<53 - 1, 1 << 53, 1<<53 + 1, 1<<53 + 2, math.MaxInt64 - 1, math.MaxInt64, math.MinInt64}

func (d dice) small() int64 { return int64(d.IntN(13) - 4) }

func (d dice) ratio() float64 { return pick(d, -2.5, -0.25, 0, 0.1, 0.25, 1, 1.5, 2, 3) }

func (d dice) price() float64 { return pick(d, 0, 0.1, 0.99, 1, 1.01, 19.99, -3.3) }

// time is near the turn of a day, a month or a year, where zones and fractions change most digits.
func (d dice) time() time.Time {
	midnight := pick(d, time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC), time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC), time.Unix(0, 0).UTC())
	hours, microseconds := pick(d, 0, 0, 0, -24, -13, -1, 1, 11, 24), pick(d, 0, 0, 0, 0, -1, 1, -400, 500_000, -1_000_000, 60_000_000)
	return midnight.Add(time.Duration(hours)*time.Hour + time.Duration(microseconds)*time.Microsecond)
}

func (d dice) zone() *time.Location {
	return time.FixedZone("XYZ", pick(d, 0, 0, 8*60, -12*60, 14*60, 3*60+30, -(9*60+30))*60)
}

// storedTime spells a time as one of the programs that write to SQLite would.
func (d dice) storedTime(t time.Time) string {
	for {
		layout := pick(d, "2006-01-02 15:04:05.999999-07:00", time.RFC3339Nano, "2006-01-02 15:04:05.999999 -0700 MST",
			"2006-01-02T15:04:05.000Z07:00", "2006-01-02 15:04:05.999999", "2006-01-02T15:04:05.000000", "2006-01-02 15:04",
			"2006-01-02T15:04Z07:00", time.DateOnly)
		if spelt, exact := spell(t.In(d.zone()), layout); exact {
			return spelt
		}
	}
}

// spell formats a time, and reports whether the text still means that instant.
func spell(t time.Time, layout string) (string, bool) {
	spelt := t.Format(layout)
	read, err := time.Parse(layout, spelt)
	return spelt, err == nil && read.Equal(t)
}

func (d dice) data(id int) Data {
	return Data{
		ID: int64(id), TenantID: pick[int64](d, 1, 1, 1, 1, 2), Name: d.text(), Note: maybe(d, d.text()), Age: d.small(),
		Score: maybe(d, d.small()), Big: pick(d, bigs...), Ratio: maybe(d, d.ratio()), Price: d.price(),
		Active: maybe(d, d.oneIn(2)), Seen: maybe(d, d.time()),
	}
}
