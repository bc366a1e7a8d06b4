package conformance

import (
	"fmt"
	"time"

	"github.com/uptrace/bun"
)

// The tables and columns are in PascalCase, which the raw SQL cases rely on.

type Rockstar struct {
	bun.BaseModel `bun:"table:Rockstar"`

	ID           int        `bun:"Id,pk"`
	FirstName    string     `bun:"FirstName"`
	LastName     string     `bun:"LastName"`
	Age          *int       `bun:"Age"`
	DateOfBirth  time.Time  `bun:"DateOfBirth"`
	DateDied     *time.Time `bun:"DateDied"`
	LivingStatus string     `bun:"LivingStatus"`

	Albums []RockstarAlbum `bun:"rel:has-many,join:Id=RockstarId" json:"-"`
}

type RockstarAlbum struct {
	bun.BaseModel `bun:"table:RockstarAlbum"`

	ID         int    `bun:"Id,pk"`
	RockstarID int    `bun:"RockstarId"`
	Name       string `bun:"Name"`
	Genre      string `bun:"Genre"`
}

type RockstarGenre struct {
	bun.BaseModel `bun:"table:RockstarGenre"`

	ID         int    `bun:"Id,pk"`
	RockstarID int    `bun:"RockstarId"`
	Name       string `bun:"Name"`

	Rockstar *Rockstar `bun:"rel:belongs-to,join:RockstarId=Id"`
}

type Movie struct {
	ID          int `bun:",pk"`
	ImdbID      string
	Title       string
	Rating      string
	Score       float64 `bun:"type:decimal(3,1)"`
	Director    string
	ReleaseDate time.Time
	TagLine     *string
	Genres      []string
}

type PagingTest struct {
	ID    int `bun:",pk"`
	Name  string
	Value int
}

type TypeWithEnum struct {
	ID             int `bun:",pk"`
	Name           string
	SomeEnum       string
	SomeEnumAsInt  numbered
	NSomeEnum      *string
	NSomeEnumAsInt *numbered
}

// numbered is stored as 1 to 3, and named on the wire.
type numbered int

func (n numbered) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "Value%d", int(n)), nil }

func (n *numbered) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "Value%d", (*int)(n))
	return err
}

type CustomRockstar struct {
	FirstName, LastName string
	Age                 *int
	RockstarAlbumName   *string
	RockstarGenreName   *string
}

type RockstarAlias struct {
	RockstarID int `autoquery:",column:Id"`
	FirstName  string
	Surname    string `autoquery:",column:LastName"`
	Album      string `autoquery:",column:RockstarAlbum.Name"`
}

type CustomSelectRockstar struct {
	ID                  int
	FirstName, LastName string
	Age                 *int
}

type RockstarReference struct {
	ID                  int
	FirstName, LastName string
	Age                 *int
	Albums              []RockstarAlbum
}
