package engine

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// This file has the questions that let a large insert take a faster way. No answer is kept, as a migration could outdate it.

// NullByDefaultAndListable is NullByDefault and Listable in one round trip.
func (e *Engine) NullByDefaultAndListable(ctx context.Context, m *model.Model) (nullByDefault, listable []string, err error) {
	query := "SELECT (" + e.dialect.NullByDefaultQuery + "), (" + e.dialect.ListableQuery + ")"
	err = e.ask(ctx, func(db catalog.Querier) error {
		var first, second []byte
		if err := askRow(ctx, db, query, []any{m.Quoted}, &first, &second); err != nil {
			return err
		}
		return errors.Join(json.Unmarshal(first, &nullByDefault), json.Unmarshal(second, &listable))
	})
	return nullByDefault, listable, err
}

// ShownNullByDefault says for each column of a table whether DEFAULT means NULL. The dialect must have ShowColumns.
// If the database does not answer, no column is listed: the insert itself then has any error to report.
func (e *Engine) ShownNullByDefault(ctx context.Context, m *model.Model) map[string]bool {
	isNull := map[string]bool{}
	_ = e.ask(ctx, func(db catalog.Querier) error {
		rows, err := db.QueryContext(ctx, e.dialect.ShowColumns+m.Quoted)
		if err != nil {
			return err
		}
		defer rows.Close()
		for rows.Next() {
			var name, nullable, extra string
			var defaultValue sql.NullString
			if err := rows.Scan(&name, new(any), &nullable, new(any), &defaultValue, &extra); err != nil {
				return err
			}
			isNull[name] = nullable == "YES" && !defaultValue.Valid && extra == ""
		}
		return rows.Err()
	})
	return isNull
}

// RowIDsFollow reports whether the keys that an insert draws are sure to follow one another. The dialect must have that query.
func (e *Engine) RowIDsFollow(ctx context.Context, key *model.Column) (follow bool, err error) {
	m := key.Model
	if m.Schema != "" { // the query knows only the main database
		return false, nil
	}
	query := fmt.Sprintf(e.dialect.RowIDsFollowQuery, key.Quoted, m.Quoted)
	err = e.ask(ctx, func(db catalog.Querier) error { return askRow(ctx, db, query, []any{m.Table, key.Name}, &follow) })
	return follow, err
}
