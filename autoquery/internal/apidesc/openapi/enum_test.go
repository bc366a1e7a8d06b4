package openapi_test

import (
	"errors"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Grade string

func (Grade) Values() []Grade { return []Grade{"feed", "milling"} }

// Season's MarshalText panics for a value that has no name.
type Season int

var seasons = []string{"spring", "summer"}

func (s Season) MarshalText() ([]byte, error) { return []byte(seasons[s]), nil }

func (s *Season) UnmarshalText(text []byte) error {
	i := slices.Index(seasons, string(text))
	if i < 0 {
		return errors.New("no such season")
	}
	*s = Season(i)
	return nil
}

// Serial has a text for every value, and Status for scattered ones.
type (
	Serial uint16
	Status int
)

func (s Serial) MarshalText() ([]byte, error) { return []byte(strconv.Itoa(int(s))), nil }

func (s *Serial) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(string(text))
	*s = Serial(n)
	return err
}

func (s Status) MarshalText() ([]byte, error) {
	return []byte(map[Status]string{0: "none", 200: "fine", 9000: "odd"}[s]), nil
}

func (s *Status) UnmarshalText(text []byte) error {
	*s = map[string]Status{"fine": 200, "odd": 9000}[string(text)]
	return nil
}

func TestGoEnums(t *testing.T) {
	type Sack struct {
		ID     int64 `bun:",pk"`
		Season Season
		Grade  *Grade
		Serial Serial
		Status Status
	}
	api := aq.New(testdb.New(t, testdb.SQLite).Session())
	require.NoError(t, aq.Expose[Sack](api, "/sacks", aq.Writable(staff)))
	c := load(t, api, "", "staff")
	for _, schema := range []string{"Sack", "CreateSack"} {
		for name, want := range map[string][]any{"season": {"spring", "summer"}, "grade": {"feed", "milling", nil}, "serial": nil, "status": nil} {
			assert.Equal(t, want, c.Components.Schemas[schema].Value.Properties[name].Value.Enum, "%s.%s", schema, name)
		}
	}
	parameters := c.Paths.Value("/sacks").Get.Parameters
	assert.Equal(t, []any{"feed", "milling"}, parameters.GetByInAndName("query", "gradeIn").Schema.Value.Items.Value.Enum)
	assert.Equal(t, []any{"spring", "summer"}, parameters.GetByInAndName("query", "seasonGreaterThan").Schema.Value.Enum)
}
