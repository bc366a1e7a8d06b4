package parse

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	// What .NET writes, as in /Date(1706691600000+0100)/. The zone after the milliseconds does not change the instant.
	wcfTime = regexp.MustCompile(`^\\?/Date\((-?\d{1,15})(?:[-+ ]\d{4})?\)\\?/$`)
	// What a JavaScript Date becomes in a URL. The zone's name at its end is in the user's language.
	scriptTime  = regexp.MustCompile(`^[A-Z][a-z]{2} ([A-Z][a-z]{2} \d\d \d{4} \d\d:\d\d:\d\d) GMT([-+ ]\d{4})(?: \(.*\))?$`)
	dayAndMonth = regexp.MustCompile(`^\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}\b`)
	yearFirst   = regexp.MustCompile(`^(\d{4}-\d\d?-\d\d?|\d{4}/\d\d?/\d\d?|\d{8})` +
		`(?:[Tt ](\d\d?:\d\d)(:\d\d(?:\.\d+)?)?(?: ?[Zz]|( ?[-+]| {1,2})(\d\d)(?::?(\d\d))?)?)?$`)
)

// Time reads a date or a time. One with no zone is in UTC.
func Time(text string) (time.Time, error) {
	text = strings.TrimSpace(text)
	if m := wcfTime.FindStringSubmatch(text); m != nil {
		ms, _ := strconv.ParseInt(m[1], 10, 64) // 15 digits fit
		return inRange(time.UnixMilli(ms).UTC(), text)
	}
	if m := scriptTime.FindStringSubmatch(text); m != nil {
		if t, err := time.Parse("Jan 02 2006 15:04:05-0700", m[1]+strings.Replace(m[2], " ", "+", 1)); err == nil {
			return inRange(t.UTC(), text)
		}
	}
	m := yearFirst.FindStringSubmatch(text)
	if m == nil {
		if dayAndMonth.MatchString(text) {
			return time.Time{}, fmt.Errorf("the day and month of %.40q are ambiguous; write the year first, as in 2024-01-31", text)
		}
		return time.Time{}, notTime(text)
	}
	t, err := parseYearFirst(m)
	if err != nil {
		return time.Time{}, notTime(text)
	}
	return inRange(t.UTC(), text)
}

// parseYearFirst reads the groups that yearFirst has matched.
func parseYearFirst(groups []string) (time.Time, error) {
	date, clock, seconds := groups[1], groups[2], groups[3]
	zoneSign, zoneHours, zoneMinutes := groups[4], groups[5], groups[6]

	text := strings.ReplaceAll(date, "/", "-")
	layout := "2006-1-2"
	if !strings.Contains(text, "-") {
		layout = "20060102"
	}
	if clock != "" {
		layout += " 15:04"
		text += " " + clock
	}
	if seconds != "" {
		layout += ":05"
		text += seconds
	}
	if zoneHours != "" {
		sign := "+" // also where the query string made a space of it
		if strings.HasSuffix(zoneSign, "-") {
			sign = "-"
		}
		layout += "-0700"
		text += sign + zoneHours + cmp.Or(zoneMinutes, "00")
	}
	return time.Parse(layout, text)
}

func inRange(t time.Time, text string) (time.Time, error) {
	if t.Year() < 1 || t.Year() > 9999 {
		return time.Time{}, fmt.Errorf("%.40q is outside the years 1 to 9999", text)
	}
	return t, nil
}

func notTime(text string) error {
	return fmt.Errorf("%.40q is not a date or time such as 2024-01-31 or 2024-01-31T10:00:00Z", text)
}

// Zone reads the name of a time zone, such as Europe/Oslo. The server's own zone is not one.
func Zone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || strings.HasPrefix(strings.ToLower(name), "local") {
		return nil, fmt.Errorf("%.60q is not a time zone, such as Europe/Oslo", name)
	}
	return zone, nil
}
