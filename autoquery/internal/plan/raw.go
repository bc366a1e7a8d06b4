package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/sqltext"
)

// RawSQL is the parts of a statement that the client has written. They have been screened, but not parsed.
type RawSQL struct{ Select, From, Where string }

// part returns the part that an argument sets, or nil if it sets none. The name is in lower case.
func (r *RawSQL) part(name string) *string {
	switch name {
	case "_select":
		return &r.Select
	case "_from":
		return &r.From
	case "_where":
		return &r.Where
	default:
		return nil
	}
}

func isRawArgument(name string) bool {
	return strings.HasPrefix(name, "_") && new(RawSQL).part(strings.ToLower(name)) != nil
}

func (p *readPlanner) setRaw(name, fragment string) error {
	part := p.read.Raw.part(name)
	if *part != "" {
		return errors.New("it may be given once")
	}
	if err := p.screen(fragment); err != nil {
		return badRequest(CodeNotAllowed, "%v", err)
	}
	*part = fragment
	return nil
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

// screen returns why a fragment of SQL is refused, or nil.
func (p *readPlanner) screen(fragment string) error {
	// Servers differ, by their settings, on what a backslash does to the quote after it.
	if strings.Contains(fragment, `\`) || strings.Contains(strings.ToLower(fragment), `u&"`) {
		return errors.New("raw SQL may hold no backslash or Unicode escape")
	}
	tokens, err := p.root.Spec.Engine.Dialect().Lexing.Split(fragment)
	if err == nil {
		err = sqltext.CheckFragment(tokens)
	}
	for _, t := range tokens { // a refused token tells the client more than err does
		switch {
		case t.Kind == sqltext.Comment:
			return errors.New("raw SQL may hold no comment")
		case isParameter(t):
			return errors.New("raw SQL may hold no parameter or variable")
		case isListed(refusedWords, t), isListed(p.options.RefusedWords, t):
			return fmt.Errorf("raw SQL may not hold %.40s", t.Text)
		}
	}
	return err
}

func isParameter(t sqltext.Token) bool {
	switch t.Kind {
	case sqltext.Positional, sqltext.Named, sqltext.TableAlias:
		return true
	default:
		return t.Is("@@") || t.Is("@") || t.Is(":=")
	}
}

// isListed reports whether a token, with or without quotes, is one of the words.
func isListed(words []string, t sqltext.Token) bool {
	text := strings.ToLower(strings.Trim(t.Text, "\"`[]'"))
	return slices.ContainsFunc(words, func(word string) bool {
		word = strings.ToLower(word)
		prefix, wild := strings.CutSuffix(word, "*")
		hasPrefix := wild && prefix != "" && strings.HasPrefix(text, prefix)
		if t.Kind != sqltext.Literal {
			return hasPrefix || text == word
		}
		// Most strings are only text. But SQLite takes one for a name where it expects a name, as in FROM 'sqlite_master'.
		return hasPrefix && (strings.HasSuffix(prefix, "_") || prefix == "pragma")
	})
}
