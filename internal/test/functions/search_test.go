package functions

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Song struct {
	ID       int `bun:",pk"`
	Title    string
	Lyric    *string `bun:"type:text"`
	Sung     time.Time
	ParentID *int
	Parent   *Song `bun:"rel:belongs-to,join:parent_id=id"`
}

func numberedWords(n int) string {
	words := make([]string, n)
	for i := range words {
		words[i] = "word" + strconv.Itoa(i)
	}
	return strings.Join(words, " ")
}

func testSearch(t *testing.T, db *testdb.DB) {
	db.Create((*Song)(nil))
	long, now := strings.Repeat("é", 1000), time.Now()
	db.Seed(&[]Song{
		{ID: 1, Title: "Love at Night", Sung: now},
		{ID: 2, Title: "Gloves", Lyric: new("ΝΎΧΤΑ, night"), ParentID: new(1), Sung: now},
		{ID: 3, Title: `100% a_b [x] * \`, Lyric: new(long + numberedWords(80)), ParentID: new(2), Sung: now},
	})
	s, song := db.Session(), fluent.Fields[Song]()
	songs := fluent.From[Song](s)
	search := func(text string) fluent.Cond { return fluent.Search(text, &song.Title, song.Lyric) }

	finds(t, songs, search("night\u3000LOVE night"), 1, 2)
	finds(t, songs, search("νύχτα glove"), 2)
	finds(t, songs, search("love day"))
	finds(t, songs, search("GlovesΝ"))
	finds(t, songs, fluent.Not(search("νύχτα")), 1, 3)
	finds(t, songs, search(" \t\n"), 1, 2, 3)
	finds(t, songs, fluent.Not(search("")))
	for _, special := range []string{"%", "_", "[x]", "*", `\`} {
		finds(t, songs, search(special), 3)
	}
	finds(t, songs, search(strings.ToUpper(long)), 3)
	finds(t, songs, search(numberedWords(80)), 3)
	finds(t, songs, search(numberedWords(81)))
	finds(t, songs, fluent.Search("at glove", "Title", "Parent.Title"), 2)
	finds(t, songs, fluent.Not(fluent.Search("night", "Parent.Title")), 1, 3)
	finds(t, fluent.Table(s, "songs"), fluent.Search("2 glove", "id", "title"), 2)

	refuses(t, songs.Where(search(long+"é")), session.ErrInvalidValue, "a word has 1001 characters")
	refuses(t, songs.Where(search(numberedWords(2049))), session.ErrInvalidValue, "the limit is 2048")
	refuses(t, songs.Where(search(strings.ReplaceAll(numberedWords(205), "word", "longword"))), session.ErrInvalidValue, "204 long ones")
	refuses(t, songs.Where(search("a\x00")), session.ErrInvalidValue, "NUL")
	refuses(t, songs.Where(fluent.Search("a")), fluent.ErrInvalidQuery, "at least one column")
	refuses(t, songs.Where(fluent.Search("", "Titel")), fluent.ErrUnknownName, "Titel")
	refuses(t, songs.Where(fluent.Search("a", &song.Sung)), fluent.ErrInvalidQuery, "needs text")
	_, err := songs.Where(search(" ")).Delete(t.Context())
	require.ErrorIs(t, err, fluent.ErrNoCondition)
}
