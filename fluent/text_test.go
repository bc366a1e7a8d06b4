package fluent_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type phrase struct {
	bun.BaseModel `bun:"table:phrase"`

	ID   int `bun:",pk"`
	Body string
}

func seedPhrases(db *testdb.DB, bodies ...string) fluent.Query[phrase] {
	rows := make([]phrase, len(bodies))
	for i, body := range bodies {
		rows[i] = phrase{ID: i + 1, Body: body}
	}
	db.Create((*phrase)(nil))
	db.Seed(&rows)
	return fluent.From[phrase](db.Session())
}

func TestTextMatching(t *testing.T) {
	body := fluent.Text(&fluent.Fields[phrase]().Body)
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		phrases := seedPhrases(db, "a_c", "abc", "5%", "[x]", "a*", "why?", `end\`, "λ", "Λ", "Lion", "é", "e", "a!", "😀")
		checkConds(t, phrases, []condCase{
			{"underscore is literal", body.Contains("_"), []int{1}},
			{"percent is literal", body.Contains("%"), []int{3}},
			{"bracket is literal", body.Contains("["), []int{4}},
			{"star is literal", body.Contains("*"), []int{5}},
			{"question mark is literal", body.Contains("?"), []int{6}},
			{"a trailing backslash is literal", body.Contains(`\`), []int{7}},
			{"exclamation mark is literal", body.EndsWith("!"), []int{13}},
			{"Fold ignores case beyond ASCII", body.ContainsFold("λ"), []int{8, 9}},
			{"Contains respects case", body.Contains("LION"), nil},
			{"Fold respects accents", body.EqualFold("É"), []int{11}},
			{"Like has two wildcards", body.Like("a_c%"), []int{1, 2}},
			{"Like has an escape", body.Like(`a\_c`), []int{1}},
			{"Like's underscore is one character", body.Like("_"), []int{8, 9, 11, 12, 14}},
			{"LikeFold", body.LikeFold("l%O_"), []int{10}},
			{"quotes stay text", body.Eq("x' OR '1' = '1"), nil},
		})
		t.Run("text that a database would change is refused", func(t *testing.T) {
			for _, text := range []string{"abc\x00d", "abc\xff"} {
				for _, cond := range []fluent.Cond{body.Eq(text), body.In("x", text), body.Contains(text), fluent.SQL("body = ?", text)} {
					db.Log.Take()
					_, err := phrases.Where(cond).Get(t.Context())
					require.ErrorIs(t, err, session.ErrInvalidValue)
					require.Empty(t, db.Log.Take())
				}
			}
		})
		t.Run("the longest patterns run", func(t *testing.T) {
			require.Empty(t, idsOf(t, phrases.Where(body.Contains(strings.Repeat("[", 10_000)))))
			require.Empty(t, idsOf(t, phrases.Where(body.ContainsFold(strings.Repeat("θ", 1_000)))))
		})
	})
}

func TestTextMatchingAgreesWithPackageStrings(t *testing.T) {
	alphabet := []rune("aAéÉσςΣkK%_\\[]^*?.$!-' \n(")
	random := rand.New(rand.NewPCG(1, 2))
	word := func(longest int) string {
		runes := make([]rune, random.IntN(longest+1))
		for i := range runes {
			runes[i] = alphabet[random.IntN(len(alphabet))]
		}
		return string(runes)
	}
	var bodies, needles []string
	for i := range 300 {
		bodies = append(bodies, word(5))
		if i < 40 {
			needles = append(needles, word(2))
		}
	}
	body := fluent.Text(&fluent.Fields[phrase]().Body)
	folded := func(test func(string, string) bool) func(string, string) bool {
		return func(s, part string) bool { return test(strings.ToUpper(s), strings.ToUpper(part)) }
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		phrases := seedPhrases(db, bodies...)
		for name, c := range map[string]struct {
			cond func(string) fluent.Cond
			test func(string, string) bool
		}{
			"Contains": {body.Contains, strings.Contains}, "ContainsFold": {body.ContainsFold, folded(strings.Contains)},
			"StartsWith": {body.StartsWith, strings.HasPrefix}, "StartsWithFold": {body.StartsWithFold, folded(strings.HasPrefix)},
			"EndsWith": {body.EndsWith, strings.HasSuffix}, "EndsWithFold": {body.EndsWithFold, folded(strings.HasSuffix)},
			"EqualFold": {body.EqualFold, strings.EqualFold},
		} {
			for _, needle := range needles {
				want := slices.DeleteFunc(slices.Clone(bodies), func(s string) bool { return !c.test(s, needle) })
				require.Equal(t, want, columnOf(t, phrases.Where(c.cond(needle)).OrderBy("ID"), body), "%s(%q)", name, needle)
			}
		}
	})
}

func TestPatternsInAnyCaseSearchALongText(t *testing.T) {
	filler := strings.Repeat("lorem ipsum ", 35_000)
	body := fluent.Text(&fluent.Fields[phrase]().Body)
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		phrases := seedPhrases(db, "x", "x", "x")
		if db.Kind == testdb.MySQL {
			db.Exec("ALTER TABLE phrase MODIFY body LONGTEXT")
		}
		for i, text := range []string{"Start " + filler + "THE Énd", "start " + filler, filler + "the énd"} {
			require.NoError(t, phrases.UpdateRow(t.Context(), &phrase{ID: i + 1, Body: text}))
		}
		checkConds(t, phrases, []condCase{
			{"a later part", body.LikeFold("start%the%"), []int{1}},
			{"several", body.LikeFold("%IPSUM%t_e%énd"), []int{1, 3}},
			{"the end", body.EndsWithFold("ÉND"), []int{1, 3}},
			{"anywhere", body.ContainsFold("the é"), []int{1, 3}},
		})
	})
}
