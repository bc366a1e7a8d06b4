package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// askNullByDefault returns the columns in which DEFAULT means NULL. For enough rows to bind by column, it learns in the
// same round trip which columns allow that.
func (w *writer) askNullByDefault(rows int) (nullByDefault []string, err error) {
	if rows < fewestByColumn || w.dialect.ListableQuery == "" {
		return w.engine.NullByDefault(w.env.Context, w.model)
	}
	nullByDefault, w.listable, err = w.engine.NullByDefaultAndListable(w.env.Context, w.model)
	return nullByDefault, err
}

// bindNulls takes DEFAULT out of a full statement where it means NULL, so that the statement can stay prepared.
// A shorter one is not kept anyway, or is prepared in less time than it takes to ask. The rows still get back what is stored.
func (w *writer) bindNulls(in *ir.Insert, rows int) {
	if w.dialect.ShowColumns == "" || rows != w.batchSize() || !slices.ContainsFunc(in.Values, isDefault) {
		return
	}
	if w.shownNull == nil {
		w.shownNull = w.engine.ShownNullByDefault(w.env.Context, w.model)
	}
	for position, c := range in.Columns {
		if !w.shownNull[c.Name] {
			continue
		}
		for i := position; i < len(in.Values); i += len(in.Columns) {
			if isDefault(in.Values[i]) {
				in.Values[i] = nil
			}
		}
	}
}

func isDefault(v any) bool {
	_, ok := v.(ir.Default)
	return ok
}
