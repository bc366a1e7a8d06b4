package fluent_test

import (
	"context"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Essay struct {
	ID   int64 `bun:",pk"`
	Body *string
}

var essayBody = fluent.TextOf("body")

// withEssays stores the bodies under the keys 1, 2 and so on.
func withEssays(t *testing.T, db *testdb.DB, bodies ...string) *session.Session {
	t.Helper()
	long := map[string]string{testdb.MySQL: "longtext", testdb.SQLServer: "nvarchar(max)", testdb.SQLite: "text", testdb.Postgres: "text"}
	db.Exec("CREATE TABLE essays (id bigint PRIMARY KEY, body " + long[db.Kind] + ")")
	s := db.Session()
	for i, body := range bodies {
		require.NoError(t, fluent.Insert(t.Context(), s, &Essay{ID: int64(i + 1), Body: &body}))
	}
	return s
}

func essaysWhere(ctx context.Context, s *session.Session, cond fluent.Cond) ([]int64, error) {
	essays, err := fluent.From[Essay](s).Select("id").Where(cond).OrderBy("id").Get(ctx)
	ids := []int64{}
	for _, essay := range essays {
		ids = append(ids, essay.ID)
	}
	return ids, err
}

// patternFrom makes a pattern of some stretches of a text, with wildcards and, at times, a character that is wrong.
func patternFrom(random *rand.Rand, text []rune) (like, expression string) {
	cuts := make([]int, 1+random.IntN(4))
	for i := range cuts {
		cuts[i] = random.IntN(len(text))
	}
	slices.Sort(cuts)
	var likes, expressions []string
	for i, start := range cuts {
		length := []int{1, 3, 12, 240}[random.IntN(4)]
		if i == 0 {
			length = 240 // so that the texts count as long
		}
		segment := slices.Clone(text[start:min(len(text), start+length)])
		if random.IntN(4) == 0 {
			segment[random.IntN(len(segment))] = []rune("__a")[random.IntN(3)]
		}
		likes = append(likes, string(segment))
	}
	ends := random.IntN(12)
	likes = slices.Concat([]string{string(text[:ends/2*random.IntN(2)])}, likes, []string{string(text[len(text)-ends*random.IntN(2):])})
	for _, segment := range likes {
		expressions = append(expressions, strings.ReplaceAll(regexp.QuoteMeta(segment), "_", "."))
	}
	return strings.Join(likes, "%"), "(?s)^" + strings.Join(expressions, ".*") + "$"
}

func TestPatternsInLongTextsAgreeWithRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	letters := []rune("aaaaAbkKKяЯßé©*?[]\"\n😀")
	text := make([]rune, 5000)
	for i := range text {
		text[i] = letters[random.IntN(len(letters))]
	}
	bodies := []string{
		string(text), strings.ToUpper(string(text)), string(text[1:]), string(text[:4990]), string(text[:300]), "",
		string(text[2500:]) + string(text[:2500]), string(text) + string(text),
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("there _ matches half of a character outside the Basic Multilingual Plane")
		}
		s := withEssays(t, db, bodies...)
		db.Exec("INSERT INTO essays (id) VALUES (99)") // NULL passes neither a test nor its opposite
		random := rand.New(rand.NewPCG(3, 4))
		matches := 0
		for i := range 60 {
			like, expression := patternFrom(random, text)
			cond := essayBody.Like(like)
			if i%2 == 1 {
				cond = essayBody.LikeFold(like)
				expression = "(?i)" + expression
			}
			compiled := regexp.MustCompile(expression)
			want := map[bool][]int64{true: {}, false: {}}
			for i, body := range bodies {
				isMatch := compiled.MatchString(body)
				want[isMatch] = append(want[isMatch], int64(i+1))
			}
			matches += len(want[true])
			for isMatch, cond := range map[bool]fluent.Cond{true: cond, false: fluent.Not(cond)} {
				got, err := essaysWhere(t.Context(), s, cond)
				require.NoError(t, err)
				require.Equal(t, want[isMatch], got, "case %d, matching: %t", i, isMatch)
			}
		}
		assert.Greater(t, matches, 60)
	})
}

func TestSegmentsOfAPatternDoNotOverlapInALongText(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		run, filler := strings.Repeat("a", 400), strings.Repeat("x", 5000)
		s := withEssays(t, db, filler+run+run[1:], filler+run+run, run+run[1:]+filler, run+run+filler)
		for like, want := range map[string][]int64{
			"%" + run + "%" + run: {2}, run + "%" + run + "%": {4}, "%" + run + "%" + run + "%": {2, 4},
		} {
			got, err := essaysWhere(t.Context(), s, essayBody.LikeFold(like))
			require.NoError(t, err)
			assert.Equal(t, want, got)
		}
	})
}

func TestALongPatternMatchesAnAggregate(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		run, filler := strings.Repeat("ab", 200), strings.Repeat("x", 5000)
		s := withEssays(t, db, filler, filler+run, run, filler+"y")
		greatest := fluent.TextOf(fluent.Named("body").Max())
		essays, err := fluent.From[Essay](s).Select("id").GroupBy("id").Having(greatest.Contains(run)).OrderBy("id").Get(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []Essay{{ID: 2}, {ID: 3}}, essays)
	})
}

// SQLite's own GLOB says what a value matches that is not plain text.
func TestOddLongValuesMatchAsGlobHasItOnSQLite(t *testing.T) {
	for _, encoding := range []string{"UTF-8", "UTF-16le"} {
		s, err := session.Open(t.Context(), "sqlite::memory:?_pragma=encoding('"+encoding+"')")
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, s.Close()) })
		run, filler := strings.Repeat("aя©", 100), strings.Repeat("x😀", 3000)
		_, err = s.DB().ExecContext(t.Context(), "CREATE TABLE essays (id integer PRIMARY KEY, body)")
		require.NoError(t, err)
		for _, body := range []any{
			filler + run, []byte(filler + run), filler + "\x00" + run, filler + run + "\x00x", 12.5,
			filler + "\xff\x80" + run, filler + strings.ReplaceAll(run, "©", "\xa9"),
		} {
			_, err = s.DB().DB.ExecContext(t.Context(), "INSERT INTO essays (body) VALUES (?)", body)
			require.NoError(t, err)
		}
		for _, like := range []string{"%" + run + "%", "%" + run, "x%" + run + "_%"} {
			want, err := essaysWhere(t.Context(), s, fluent.SQL("body GLOB ?", strings.NewReplacer("%", "*", "_", "?").Replace(like)))
			require.NoError(t, err)
			got, err := essaysWhere(t.Context(), s, essayBody.Like(like))
			require.NoError(t, err)
			assert.Equal(t, want, got, encoding)
		}
	}
}

// One call of GLOB takes over 20 seconds for each of these.
func TestRepetitivePatternsAreAnsweredOnSQLite(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	s := withEssays(t, db, strings.Repeat("a", 1<<20)+"b", strings.Repeat("я", 1<<20)+"ю")
	for name, c := range map[string]struct {
		cond fluent.Cond
		want []int64
	}{
		"contains":  {essayBody.ContainsFold(strings.Repeat("A", 999) + "B"), []int64{1}},
		"in case":   {essayBody.Contains(strings.Repeat("a", 9999) + "c"), []int64{}},
		"wildcards": {essayBody.LikeFold("%" + strings.Repeat("a_", 499) + "b%"), []int64{1}},
		"ends with": {essayBody.EndsWithFold(strings.Repeat("A", 999) + "B"), []int64{1}},
		"not ASCII": {fluent.Not(essayBody.ContainsFold(strings.Repeat("Я", 999) + "Ю")), []int64{1}},
		"segments":  {essayBody.LikeFold(strings.Repeat("%a", 300) + "%" + strings.Repeat("a", 699) + "b%"), []int64{1}},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
			defer cancel()
			got, err := essaysWhere(ctx, s, c.cond)
			require.NoError(t, err)
			assert.Equal(t, c.want, got)
		})
	}
}

func TestASlowMatchEndsWithItsContext(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		runs := 2000
		if db.Kind == testdb.MySQL { // the server finishes the match, and until then the test's database cannot be dropped
			runs = 200
		}
		s := withEssays(t, db, strings.Repeat(strings.Repeat("a", 999)+"b", runs))
		for name, cond := range map[string]fluent.Cond{
			"wildcards":  essayBody.LikeFold("%" + strings.Repeat("a_", 498) + "b_b%"),
			"in case":    essayBody.Like("%" + strings.Repeat("a_", 4998) + "b_b%"),
			"many short": fluent.Or(slices.Repeat([]fluent.Cond{essayBody.ContainsFold("aaaaaabb")}, 100)...),
		} {
			t.Run(name, func(t *testing.T) {
				ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
				defer cancel()
				start := time.Now()
				got, err := essaysWhere(ctx, s, cond)
				if err != nil {
					require.ErrorIs(t, err, context.DeadlineExceeded)
				}
				assert.Empty(t, got)
				assert.Less(t, time.Since(start), 10*time.Second)
			})
		}
	})
}
