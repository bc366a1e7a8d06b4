package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// This file finds out the type of a column whose field has no type tag. Few statements depend on it.
// It also limits how often the catalog is asked whether a type has changed.

// typeLifetime is how long an answer is trusted, since a migration may change the type.
const typeLifetime = time.Minute

type knownType struct {
	sqlType string
	asked   time.Time
}

// allowance counts something within each typeLifetime.
type allowance struct {
	mu    sync.Mutex
	since time.Time
	used  int
}

// MayDoubtCatalog reports whether a refused value may have the catalog read again. Users can send any number of those.
func (e *Engine) MayDoubtCatalog() bool {
	const most = 32
	a := &e.doubts
	a.mu.Lock()
	defer a.mu.Unlock()
	if time.Since(a.since) > typeLifetime {
		a.since = time.Now()
		a.used = 0
	}
	a.used++
	return a.used <= most
}

// KnownType is LearnType without a question to the database. It reports false if there must be one.
func (e *Engine) KnownType(c *model.Column) (string, bool) {
	known, ok := e.types.Load(c)
	if !ok || time.Since(known.(knownType).asked) > typeLifetime {
		return "", false
	}
	return known.(knownType).sqlType, true
}

// LearnType returns a column's type. If the database does not answer, that is the last answer or "": the statement
// itself then has the error to report, unless a replica or the cache serves it.
func (e *Engine) LearnType(ctx context.Context, c *model.Column) string {
	sqlType, err := e.AskType(ctx, c)
	if err != nil {
		last, ok := e.types.Load(c)
		if !ok {
			return ""
		}
		sqlType = last.(knownType).sqlType
	}
	e.types.Store(c, knownType{sqlType, time.Now()})
	return sqlType
}

// AskType returns the type that a column has now, in lower case. A scale follows it in brackets, as in "datetime(3)".
func (e *Engine) AskType(ctx context.Context, c *model.Column) (sqlType string, err error) {
	noRows := "SELECT typed." + c.Quoted + " FROM " + c.Model.QuotedSelect + " AS typed WHERE 1 = 0"
	err = e.ask(ctx, func(db catalog.Querier) (err error) {
		if c == c.Model.RowID {
			return askRow(ctx, db, e.dialect.RowIDQuery, []any{c.Model.Table}, &sqlType)
		}
		if e.dialect.TypeQuery != "" {
			return askRow(ctx, db, fmt.Sprintf(e.dialect.TypeQuery, noRows), nil, &sqlType)
		}
		sqlType, err = resultType(ctx, db, noRows)
		return err
	})
	var scale string
	if err == nil && c.IsStamp() && e.dialect.ScaleQuery != "" { // nothing else depends on it
		err = e.ask(ctx, func(db catalog.Querier) error {
			return askRow(ctx, db, e.dialect.ScaleQuery, []any{c.Model.Quoted, c.Name}, &scale)
		})
	}
	return strings.ToLower(sqlType) + scale, err
}

func resultType(ctx context.Context, db catalog.Querier, query string) (string, error) {
	rows, err := db.QueryContext(ctx, query)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	if err != nil || len(types) == 0 {
		return "", errors.Join(err, rows.Err())
	}
	if _, scale, ok := types[0].DecimalSize(); ok {
		return fmt.Sprintf("%s(%d)", types[0].DatabaseTypeName(), scale), nil
	}
	return types[0].DatabaseTypeName(), nil
}
