package plan

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
)

// mostMatches bounds the words of a request's searches times their columns. Each is a pattern to match in every row.
const mostMatches = 400

// countWords holds a request's searches to the limits. Each word counts as an argument, since it costs as much as a filter.
func (s *argumentSet) countWords(f *filter, text string) error {
	words := strings.Fields(text)
	if slices.ContainsFunc(words, func(word string) bool { return utf8.RuneCountInString(word) > longestPattern }) {
		return fmt.Errorf("a word may have %d characters", longestPattern)
	}
	s.spent.words += len(words)
	s.spent.matches += len(words) * len(f.searched)
	limits := &s.options.Limits
	if s.spent.words > limits.Arguments {
		return limits.TooManyWords()
	}
	if s.spent.matches > mostMatches {
		return badRequest(CodeLimit, "the limit on words to search for, times the columns, is %d", mostMatches)
	}
	return nil
}

func (f *filter) searchedColumns(root *model.Model) []any {
	columns := make([]any, len(f.searched))
	for i, path := range f.searched {
		columns[i] = path.Expr(root)
	}
	return columns
}

func (f *filter) searchCondition(root *model.Model) fluent.Cond {
	if f.isIndexed {
		return fluent.FullText(f.items[0], f.searchedColumns(root)...)
	}
	return fluent.Search(f.items[0], f.searchedColumns(root)...)
}

// planRanking puts the best matches of a full-text search first, unless the request has an order of its own.
func (p *readPlanner) planRanking() {
	r := p.read
	if len(r.Order) > 0 || r.Distinct || r.Groups != nil {
		return
	}
	for _, f := range p.filters {
		if f.isIndexed && !f.negated && !f.isBlank() {
			r.Ranking = append(r.Ranking, fluent.Relevance(f.items[0], f.searchedColumns(p.root.Model())...).Desc())
		}
	}
}
