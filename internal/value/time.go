package value

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// timeLayouts are the spellings that bun, SQLite, MySQL and Go's own String method leave in a database.
// Parsing accepts a fraction after the seconds without the layout naming one.
var timeLayouts = []string{
	"2006-01-02 15:04:05Z07:00",
	"2006-01-02 15:04:05",
	"2006-01-02",
	"2006-01-02 15:04:05Z07",
	"2006-01-02 15:04:05Z0700",
	"2006-01-02 15:04:05Z07:00:00",
	"2006-01-02 15:04:05 -0700",
	"2006-01-02 15:04:05 Z07:00",
	"2006-01-02 15:04Z07:00",
	"2006-01-02 15:04",
	"15:04:05",
	"15:04:05Z07:00",
	"15:04:05Z07",
}

// PostgresTime spells a time as bun does, and a year before 1 as PostgreSQL reads it. There is no year 0.
func PostgresTime(t time.Time) string {
	const afterYear = "-01-02 15:04:05.999999-07:00"
	t = t.UTC()
	if t.Year() < 1 {
		return fmt.Sprintf("%04d%s BC", 1-t.Year(), t.Format(afterYear))
	}
	return t.Format("2006" + afterYear)
}

// The Julian days of the years 1 to 9999, and that of 1970.
const (
	firstJulianDay = 1721425.5
	lastJulianDay  = 5373484.49
	unixJulianDay  = 2440587.5
)

// spellsDate reports whether a number is more likely one such as 20240131 or 20240131093000 than Unix time.
func spellsDate(n float64) bool { return n >= 19e6 && n <= 21e6 || n >= 19e12 && n <= 21e12 }

// numberTime reads a time that SQLite holds as a number: a Julian day, or else Unix time in the unit that its size tells.
// The SQL that compares such times must agree with this.
func numberTime(n float64) time.Time {
	var microseconds float64
	switch size := math.Abs(n); {
	case n >= firstJulianDay && n <= lastJulianDay:
		microseconds = math.Round((n-unixJulianDay)*86400000) * 1000
	case size < 1e11:
		microseconds = n * 1000000
	case size < 1e14:
		microseconds = n * 1000
	case size < 1e17:
		microseconds = n
	default:
		microseconds = n * 0.001
	}
	return time.UnixMicro(int64(math.Round(microseconds))).UTC()
}

// WithYear returns a time from its year and the rest of its text, which parse reads. It takes any year.
func WithYear(year int, afterYear string, parse func(string) (time.Time, error)) (time.Time, bool) {
	const cycle = 400 // years, after which the calendar repeats
	standIn := 2000 + year%cycle
	t, err := parse(strconv.Itoa(standIn) + afterYear)
	return t.AddDate(year-standIn, 0, 0), err == nil
}

// postgresYear reads a time before the year 1 or after 9999.
func postgresYear(s string) (time.Time, bool) {
	s, isBC := strings.CutSuffix(s, " BC")
	digits := strings.IndexByte(s, '-')
	if digits < len("2006") || digits == len("2006") && !isBC {
		return time.Time{}, false
	}
	year, err := strconv.ParseInt(s[:digits], 10, 32)
	if isBC {
		year = 1 - year
	}
	t, ok := WithYear(int(year), s[digits:], func(s string) (time.Time, error) { return toTime(s) })
	return t, ok && err == nil
}

// HasZeroPart reports whether the text of one of MySQL's dates has 0 for its month or its day.
func HasZeroPart(text string) bool {
	return len(text) >= dateLength && (text[5:7] == "00" || text[8:10] == "00")
}

// DecodeZeroPart is the Decoder for the text of a time. It yields that if no time.Time can stand for it, and otherwise nil.
func DecodeZeroPart(src any) (any, error) {
	text := ToText(src)
	if !HasZeroPart(text) || strings.HasPrefix(text, zeroDate) {
		return nil, nil
	}
	return text, nil
}

// zeroDate is MySQL's, which is read as the zero time.
const zeroDate = "0000-00-00"

const dateLength = len("2006-01-02")

func toTime(src any) (time.Time, error) {
	switch x := src.(type) {
	case time.Time:
		return x, nil
	case int64:
		if !spellsDate(float64(x)) {
			return numberTime(float64(x)), nil
		}
	case float64:
		if math.Abs(x) < math.MaxInt64 && !spellsDate(x) {
			return numberTime(x), nil
		}
	}
	s, _ := textOf(src)
	if strings.HasPrefix(s, zeroDate) {
		return time.Time{}, nil
	}
	if t, ok := postgresYear(s); ok {
		return t, nil
	}
	if len(s) > dateLength && s[dateLength] == 'T' {
		s = s[:dateLength] + " " + s[dateLength+1:]
	}
	if strings.Count(s, " ") > 2 { // Go's String method adds the zone's name and the monotonic clock
		s = strings.Join(strings.SplitN(s, " ", 4)[:3], " ")
	}
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, s); err == nil {
			return t, nil
		}
	}
	return time.Time{}, cannotRead(src, "a time")
}
