package value

import (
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

const dateLength = len("2006-01-02")

func toTime(src any) (time.Time, error) {
	if t, ok := src.(time.Time); ok {
		return t, nil
	}
	s, _ := textOf(src)
	if strings.HasPrefix(s, "0000-00-00") { // MySQL's zero date
		return time.Time{}, nil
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
