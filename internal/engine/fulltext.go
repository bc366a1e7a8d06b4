package engine

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

type knownFullText struct {
	indexes []*model.FullTextIndex
	asked   time.Time
}

// FullTextIndex returns the index on exactly these columns of one table, or nil. Only an index that was found is remembered.
func (e *Engine) FullTextIndex(ctx context.Context, columns []*model.Column) (*model.FullTextIndex, error) {
	m := columns[0].Model
	key := m.Quoted
	if stored, ok := e.fullText.Load(key); ok {
		known := stored.(knownFullText)
		if index := indexOn(known.indexes, columns); index != nil && time.Since(known.asked) <= typeLifetime {
			return index, nil
		}
	}
	var indexes []*model.FullTextIndex
	err := e.ask(ctx, func(db catalog.Querier) (err error) {
		indexes, err = catalog.FullTextIndexes(ctx, db, e.dialect.Name, m)
		return err
	})
	if err != nil {
		return nil, err
	}
	e.fullText.Store(key, knownFullText{indexes, time.Now()})
	return indexOn(indexes, columns), nil
}

func indexOn(indexes []*model.FullTextIndex, columns []*model.Column) *model.FullTextIndex {
	for _, index := range indexes {
		isMissing := func(c *model.Column) bool {
			return !slices.ContainsFunc(index.Columns, func(name string) bool { return strings.EqualFold(name, c.Name) })
		}
		if len(index.Columns) == len(columns) && !slices.ContainsFunc(columns, isMissing) {
			return index
		}
	}
	return nil
}
