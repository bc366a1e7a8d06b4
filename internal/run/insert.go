package run

import (
	"context"
	"database/sql"
	"reflect"
	"slices"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
)

const (
	mostRowsPerInsert = 1000
	// SQLite has no round trip to save, and is slow to prepare a long statement.
	mostRowsPerSQLiteInsert = 100
	// mostKeptValues is the size up to which an insert of any number of rows stays prepared.
	mostKeptValues = 1000
	// mostBytesPerInsert keeps a statement inside the smallest usual max_allowed_packet of MySQL, which is 4 MB.
	mostBytesPerInsert = 2 << 20
)

// newRow is a row to insert, with a value and a presence for each of the model's columns.
type newRow struct {
	at       mem.Ptr
	values   []any // encoded
	presence []presence
}

// Insert inserts rows, all or none, and writes back what the database generated.
func (r *Run) Insert(rowType reflect.Type, rows []mem.Ptr) (err error) {
	w, err := r.writer(rowType, rows)
	if err != nil || len(rows) == 0 {
		return err
	}
	defer w.snapshot(rows).restoreAfter(&err)
	all, err := w.newRows(rows)
	if err != nil {
		return err
	}
	if first := w.nextBatch(all, nil); len(first) == len(all) && (w.engine.Dialect().Returning || !w.needsReload(first)) {
		return w.insertBatch(first, nil)
	}
	return w.atomically(1, func() error { return w.insertAll(all, nil) })
}

func (w *writer) newRows(rows []mem.Ptr) ([]newRow, error) {
	columns, d := w.model.Columns, w.engine.Dialect()
	all := make([]newRow, len(rows))
	values, states := make([]any, len(rows)*len(columns)), make([]presence, len(rows)*len(columns))
	for i, row := range rows {
		err := w.prepare(row, func(db *bun.DB, row any) bun.Query { return db.NewInsert().Model(row) })
		if version := w.model.Version; version != nil && err == nil {
			if v, _ := w.field(row, version); isZero(v) {
				err = w.set(row, version, int64(1))
			}
		}
		all[i] = newRow{row, values[i*len(columns):][:len(columns)], states[i*len(columns):][:len(columns)]}
		for j := 0; j < len(columns) && err == nil; j++ {
			var v any
			if v, all[i].presence[j] = w.field(row, columns[j]); all[i].presence[j] == given {
				all[i].values[j], err = d.Storable(columns[j], v)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return all, w.settleUnset(all)
}

// fewestSettled is the number of rows from which asking about defaults costs less than it saves.
const fewestSettled = 16

// settleUnset binds NULL where that is what DEFAULT would store. A statement with DEFAULT in some of its rows is one of
// a kind, and PostgreSQL takes as long to prepare a large one as to run it.
func (w *writer) settleUnset(rows []newRow) error {
	if w.engine.Dialect().Name != dialect.PG || len(rows) < fewestSettled ||
		!slices.ContainsFunc(rows, func(row newRow) bool { return slices.Contains(row.presence, unset) }) {
		return nil
	}
	nullByDefault, err := w.engine.NullByDefault(w.env.Context, w.model)
	for i, c := range w.model.Columns {
		if !slices.Contains(nullByDefault, c.Name) {
			continue
		}
		for _, row := range rows {
			if row.presence[i] == unset {
				row.presence[i] = given
			}
		}
	}
	return err
}

// atomically runs several statements as one.
func (w *writer) atomically(attempts int, statements func() error) error {
	outside := w.env.Context
	defer func() { w.env.Context = outside }()
	return w.engine.InTx(outside, func(ctx context.Context) error {
		w.env.Context = ctx
		return statements()
	}, engine.TxOptions{Exclusive: true, Attempts: attempts})
}

func (w *writer) insertAll(rows []newRow, conflict []*model.Column) error {
	for len(rows) > 0 {
		batch := w.nextBatch(rows, conflict)
		if err := w.insertBatch(batch, conflict); err != nil {
			return err
		}
		rows = rows[len(batch):]
	}
	return nil
}

func (w *writer) batchSize() int {
	d, most := w.engine.Dialect(), mostRowsPerInsert
	if d.Name == dialect.SQLite {
		most = mostRowsPerSQLiteInsert
	}
	const forFilters = 64
	return max(1, min(most, (d.MostArgs()-forFilters)/max(1, len(w.model.Columns)+len(w.tenants))))
}

// nextBatch returns the leading rows that one statement can insert.
func (w *writer) nextBatch(rows []newRow, conflict []*model.Column) []newRow {
	d, first := w.engine.Dialect(), rows[0]
	if len(rows) == 1 {
		return rows
	}
	// Without RETURNING, or where its order is not kept, generated values can be told apart only row by row.
	singly := !d.Returning || d.Name == dialect.MSSQL
	if singly && w.needsWriteBack(first) || !slices.Contains(first.presence, given) {
		return rows[:1]
	}
	// Only some statements can leave a column to its default in one row and not in the next.
	alike := singly || d.Name == dialect.SQLite || conflict != nil
	seen := w.conflictSet(conflict)
	rows = rows[:min(len(rows), w.batchSize())]
	bytes := 0
	for i, row := range rows {
		if bytes += row.size(); i > 0 && bytes > mostBytesPerInsert {
			return rows[:i]
		}
		if alike && !slices.EqualFunc(first.presence, row.presence, func(a, b presence) bool { return (a == defaulted) == (b == defaulted) }) || seen(row) {
			return rows[:i]
		}
	}
	return rows
}

// size counts text and bytes, as other values are too small to matter.
func (row newRow) size() (bytes int) {
	for _, v := range row.values {
		switch x := v.(type) {
		case string:
			bytes += len(x)
		case []byte:
			bytes += len(x)
		}
	}
	return bytes
}

func (w *writer) needsWriteBack(row newRow) bool {
	return w.isRow() || slices.Contains(row.presence, defaulted)
}

// generatedKey returns the column if all that a lone row needs back is the key that LastInsertId gives.
func (w *writer) generatedKey(rows []newRow) *model.Column {
	d := w.engine.Dialect()
	if len(rows) > 1 || w.isRow() || d.Name != dialect.SQLite && d.Name != dialect.MySQL {
		return nil
	}
	var key *model.Column
	for i, state := range rows[0].presence {
		c := w.model.Columns[i]
		if state == defaulted && c.AutoIncrement && c.Key && len(w.model.Keys) == 1 {
			key = c
		} else if state == defaulted || state == unset && d.Returning {
			return nil
		}
	}
	return key
}

func (w *writer) needsReload(rows []newRow) bool {
	return w.needsWriteBack(rows[0]) && w.generatedKey(rows) == nil
}

func (w *writer) insertBatch(rows []newRow, conflict []*model.Column) error {
	if !slices.ContainsFunc(rows, func(row newRow) bool { return w.hasAll(row, conflict) }) {
		conflict = nil // the database makes up each key, so none is taken
	}
	in, d := w.insertion(rows, conflict), w.engine.Dialect()
	missing := in.Returning
	if !d.Returning || conflict == nil && w.generatedKey(rows) != nil || d.Name == dialect.MSSQL && len(rows) > 1 {
		in.Returning = nil
	}
	st, err := compile.Insert(&w.env, in)
	if err != nil {
		return err
	}
	st.OneShot = st.OneShot || len(st.Args) > mostKeptValues && len(rows) != w.batchSize()
	if len(in.Returning) > 0 {
		back := &writeBack{plan: w.planFor(in.Returning), rows: rows}
		if err := w.engine.Query(w.env.Context, w.requestFor(st), back); err != nil {
			return err
		}
		if back.count < len(rows) && conflict != nil {
			return w.hiddenConflict()
		}
		return nil
	}
	result, err := w.engine.Exec(w.env.Context, w.requestFor(st))
	if err != nil || !w.needsWriteBack(rows[0]) {
		return err
	}
	if err := w.setInsertID(rows[0], result); err != nil || !w.needsReload(rows) || len(w.model.Keys) == 0 {
		return err
	}
	return w.reload(rows[0], w.model.Keys, missing, w.unfiltered)
}

func (w *writer) insertion(rows []newRow, conflict []*model.Column) *compile.Insertion {
	in := &compile.Insertion{Model: w.model, Conflict: conflict, Columns: make([]*model.Column, 0, len(w.model.Columns))}
	positions := make([]int, 0, len(w.model.Columns))
	for i, c := range w.model.Columns {
		givenIn := 0
		for _, row := range rows {
			if row.presence[i] == given {
				givenIn++
			}
		}
		if givenIn > 0 {
			in.Columns, positions = append(in.Columns, c), append(positions, i)
		}
		if givenIn < len(rows) || w.isRow() || conflict != nil {
			in.Returning = append(in.Returning, c)
		}
		if conflict != nil && w.overwrites(rows[0], i, conflict) {
			in.Overwrite = append(in.Overwrite, c)
		}
	}
	var stamps []any // for tenant columns that the struct leaves out
	for _, tenant := range w.tenants {
		if tenant.Column.Model != w.model {
			in.Columns, stamps = append(in.Columns, tenant.Column), append(stamps, tenant.Encoded)
		}
	}
	in.Values = make([]any, 0, len(rows)*len(in.Columns))
	for _, row := range rows {
		for _, i := range positions {
			if row.presence[i] == given {
				in.Values = append(in.Values, row.values[i])
			} else {
				in.Values = append(in.Values, compile.Default{})
			}
		}
		in.Values = append(in.Values, stamps...)
	}
	return in
}

func (w *writer) setInsertID(row newRow, result sql.Result) error {
	for i, c := range w.model.Columns {
		if c.AutoIncrement && row.presence[i] == defaulted {
			id, err := result.LastInsertId()
			if err == nil {
				err = w.set(row.at, c, id)
			}
			if err != nil {
				return fault.Invalid("the row was inserted, but %s cannot take its key: %w", c, err)
			}
		}
	}
	return nil
}

// writeBack scans returned rows into those that were inserted.
type writeBack struct {
	plan  *scan.Plan
	rows  []newRow
	count int
}

func (b *writeBack) Consume(ctx context.Context, rows *sql.Rows) (int, error) {
	reader, err := scan.NewReader(b.plan, rows)
	if err != nil {
		return 0, err
	}
	defer reader.Release()
	for ; err == nil && rows.Next(); b.count++ {
		if b.count < len(b.rows) {
			err = reader.Scan(ctx, rows, b.rows[b.count].at)
		}
	}
	return b.count, err
}
