package autoquery

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
)

const (
	rawSelect = "_select"
	rawFrom   = "_from"
	rawWhere  = "_where"
)

func isRawArgument(name string) bool {
	return strings.HasPrefix(name, "_") && slices.Contains([]string{rawSelect, rawFrom, rawWhere}, strings.ToLower(name))
}

// refusedWords start a statement or a subquery, or reach files, other servers, locks, settings or the catalog.
// A * stands for any ending.
var refusedWords = strings.Fields(`
	select union intersect except table values with insert update delete merge truncate create alter drop grant revoke
	begin commit rollback savepoint declare exec execute call procedure into outfile dumpfile attach detach pragma* vacuum
	copy lock for share kill shutdown waitfor use set sleep benchmark get_lock release_* load_* readfile writefile
	zeroblob randomblob nextval setval set_config current_setting dblink* query_to_* table_to_* cursor_to_* schema_to_*
	database_to_* ts_stat ts_rewrite lo_* pg_* sqlite_* fts3_* xp_* sp_* fn_* sys sys_* openrowset openquery opendatasource
	information_schema performance_schema mysql`)

func (p *plan) addRaw(pair parse.Pair) error {
	if p.raw[pair.Name] != "" {
		return errors.New("it may be given once")
	}
	if err := p.endpoint.screenSQL(pair.Value); err != nil {
		return badRequest(codeNotAllowed, "%v", err)
	}
	if p.raw == nil {
		p.raw = map[string]string{}
	}
	p.raw[pair.Name] = pair.Value
	return nil
}

func (e *endpoint) screenSQL(fragment string) error {
	// Servers differ, by their settings, on what a backslash does to the quote after it.
	if strings.Contains(fragment, `\`) || strings.Contains(strings.ToLower(fragment), `u&"`) {
		return errors.New("raw SQL may hold no backslash or Unicode escape")
	}
	tokens, err := sqltext.Split(fragment, engineOf(e.session).Dialect().Name)
	if err == nil {
		err = sqltext.CheckFragment(tokens)
	}
	for _, t := range tokens {
		word := strings.ToLower(strings.Trim(t.Text, "\"`[]'"))
		refuses := func(listed string) bool {
			prefix, wild := strings.CutSuffix(strings.ToLower(listed), "*")
			// SQLite takes a string for a name where it expects one, so those with a prefix are refused there too.
			return wild && prefix != "" && strings.HasPrefix(word, prefix) && (t.Kind != sqltext.Literal || strings.HasSuffix(prefix, "_") || prefix == "pragma") ||
				t.Kind != sqltext.Literal && word == strings.ToLower(listed)
		}
		switch {
		case t.Kind == sqltext.Comment:
			return errors.New("raw SQL may hold no comment")
		case t.Kind >= sqltext.Positional, t.Is("@@"), t.Is("@"), t.Is(":="):
			return errors.New("raw SQL may hold no parameter or variable")
		case slices.ContainsFunc(refusedWords, refuses), slices.ContainsFunc(e.refusedTokens, refuses):
			return fmt.Errorf("raw SQL may not hold %.40s", t.Text)
		}
	}
	return err
}

// checkRawSQL refuses raw SQL where it could get around what the application restricts.
func (e *endpoint) checkRawSQL(v *view) error {
	if !e.rawSQL {
		return nil
	}
	if v.hasHidden {
		return errors.New("RawSQL could read the columns that the endpoint hides")
	}
	return e.checkUnrestricted(context.Background(), e.session)
}
