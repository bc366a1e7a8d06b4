package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// newRow is a row to insert, with a value and a presence for each of the model's columns.
type newRow struct {
	at       mem.Ptr
	values   []any // encoded
	presence []presence
}

// Insert inserts rows, all or none, and writes back what the database generated.
func (r *Run) Insert(rowType reflect.Type, rows []mem.Ptr) error {
	r.use(forInsert)
	return r.writing(func() error {
		w, err := r.writer(rowType, rows)
		if err != nil || len(rows) == 0 {
			return err
		}
		return w.insert(rows)
	})
}

func (w *writer) insert(rows []mem.Ptr) (err error) {
	before := w.snapshot(rows)
	defer before.restoreAfter(&err)
	all, err := w.newRows(rows)
	if err != nil {
		return err
	}
	return w.insertFilled(all)
}

func (w *writer) insertFilled(all []newRow) error {
	g, err := w.guardFor(w.model, tree.Create)
	if err != nil {
		return err
	}
	if g != nil {
		return g.insert(w, all)
	}
	first := w.nextBatch(all, nil)
	isOneStatement := len(first) == len(all) && (w.dialect.Returning || !w.needsReload(first))
	if isOneStatement {
		return w.insertBatch(first, nil)
	}
	return w.atomically(1, func() error { return w.insertAll(all, nil) })
}

func (w *writer) newRows(rows []mem.Ptr) ([]newRow, error) {
	width := len(w.model.Columns)
	if len(rows) >= fewestSettled {
		w.arena = new(value.Arena)
	}
	all := make([]newRow, len(rows))
	values, states := make([]any, len(rows)*width), make([]presence, len(rows)*width)
	for i, row := range rows {
		all[i] = newRow{at: row, values: values[i*width:][:width], presence: states[i*width:][:width]}
		if err := w.fill(all[i]); err != nil {
			return nil, err
		}
	}
	return all, w.settleUnset(all)
}

// fill prepares a new row, and encodes its values.
func (w *writer) fill(row newRow) error {
	if err := w.prepare(row.at, inserting); err != nil {
		return err
	}
	if err := w.startVersion(row.at); err != nil {
		return err
	}
	if err := w.startStamps(row.at); err != nil {
		return err
	}
	held := row.at.Value(w.rowType)
	for i, c := range w.model.Columns {
		encoded, state, err := w.storable(row.at, held, c)
		if err != nil {
			return err
		}
		row.values[i] = encoded
		row.presence[i] = state
	}
	return nil
}

func (w *writer) startVersion(row mem.Ptr) error {
	version := w.model.Version
	if version == nil {
		return nil
	}
	if v, _ := w.field(row, version); !isZero(v) {
		return nil
	}
	return w.set(row, version, int64(1))
}

// fewestSettled is the number of rows from which asking about defaults costs less than it saves.
const fewestSettled = 16

// settleUnset binds NULL where that is what DEFAULT would store. A statement with DEFAULT in some of its rows is one of
// a kind, so it must be prepared each time.
func (w *writer) settleUnset(rows []newRow) error {
	if w.dialect.NullByDefaultQuery == "" || len(rows) < fewestSettled {
		return nil
	}
	if !slices.ContainsFunc(rows, func(row newRow) bool { return slices.Contains(row.presence, unset) }) {
		return nil
	}
	nullByDefault, err := w.askNullByDefault(len(rows))
	if err != nil {
		return err
	}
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
	return nil
}

// insertAll inserts rows, or with the columns of a conflict upserts them.
func (w *writer) insertAll(rows []newRow, conflict []*model.Column) error {
	rows, err := w.insertCountingKeys(rows, conflict)
	if err != nil {
		return err
	}
	for len(rows) > 0 {
		batch := w.nextBatch(rows, conflict)
		if err := w.insertBatch(batch, conflict); err != nil {
			return err
		}
		rows = rows[len(batch):]
	}
	return nil
}

// insertBatch is insertAll for the rows of one statement.
func (w *writer) insertBatch(rows []newRow, conflict []*model.Column) error {
	if !slices.ContainsFunc(rows, func(row newRow) bool { return w.hasAll(row, conflict) }) {
		conflict = nil // the database makes up each key, so none is taken
	}
	in, unknown := w.insertion(rows, conflict)
	if w.usesReturning(rows, conflict) {
		in.Returning = unknown
	}
	st, err := w.compileInsert(in, len(rows))
	if err != nil {
		return err
	}
	request := w.writeRequest(st, w.model)
	if len(in.Returning) == 0 {
		return w.explainRows(in, st, w.insertAndAsk(request, rows, unknown))
	}
	returned, err := w.readBack(request, rows, in.Returning)
	switch {
	case err != nil, returned == len(rows):
		return w.explainRows(in, st, err)
	case conflict != nil:
		return w.hiddenConflict()
	case returned == 0 && w.findsMovedRow && w.dialect.LastKeyQuery != "":
		return w.setDrawnKey(rows[0])
	case returned == 0:
		return nil
	}
	return w.undoWriteBack(rows, in.Returning)
}

func (w *writer) compileInsert(in *ir.Insert, rows int) (compile.Statement, error) {
	w.bindNulls(in, rows)
	if err := w.bindByColumn(in, rows); err != nil {
		return compile.Statement{}, err
	}
	st, err := compiling(w.Run, func() (compile.Statement, error) { return compile.Insert(&w.env, w.query, in) })
	if err != nil {
		return st, err
	}
	if len(st.Args) > mostKeptValues && rows != w.batchSize() {
		st.OneShot = true
	}
	return st, w.engine.KeepConstraints(w.env.Context, w.model)
}

// insertion also returns the columns whose stored values the rows do not hold.
func (w *writer) insertion(rows []newRow, conflict []*model.Column) (in *ir.Insert, unknown []*model.Column) {
	in = &ir.Insert{Model: w.model, Columns: make([]*model.Column, 0, len(w.model.Columns))}
	positions := make([]int, 0, len(w.model.Columns))
	for i, c := range w.model.Columns {
		givenIn := 0
		for _, row := range rows {
			if row.presence[i] == given {
				givenIn++
			}
		}
		if givenIn > 0 {
			in.Columns = append(in.Columns, c)
			positions = append(positions, i)
		}
		if givenIn < len(rows) || w.isRow() || conflict != nil {
			unknown = append(unknown, c)
		}
	}
	var stamps []any // for tenant columns that the struct leaves out
	for _, tenant := range w.tenants {
		if tenant.Column.Model != w.model {
			in.Columns = append(in.Columns, tenant.Column)
			stamps = append(stamps, tenant.Encoded)
		}
	}
	in.Values = make([]any, 0, len(rows)*len(in.Columns))
	for _, row := range rows {
		for _, i := range positions {
			if row.presence[i] == given {
				in.Values = append(in.Values, row.values[i])
			} else {
				in.Values = append(in.Values, ir.Default{})
			}
		}
		in.Values = append(in.Values, stamps...)
	}
	if conflict != nil {
		in.OnConflict = &ir.OnConflict{Columns: conflict, Overwrite: w.overwritten(rows[0], conflict), Increment: w.model.Version}
		if mark := w.revived(in.OnConflict.Overwrite); mark != nil {
			in.OnConflict.Overwrite = append(in.OnConflict.Overwrite, mark)
		}
	}
	return in, unknown
}
