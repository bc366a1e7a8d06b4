package run

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
)

// snapshot is a shallow copy of rows. It takes back the keys and defaults of an insert that did not happen after all.
type snapshot struct {
	rows  []mem.Ptr
	saved reflect.Value // a slice of them, or a lone one
}

func (w *writer) snapshot(rows []mem.Ptr) snapshot {
	s := snapshot{rows: rows}
	if len(rows) == 1 {
		s.saved = reflect.New(w.rowType).Elem()
	} else {
		s.saved = reflect.MakeSlice(reflect.SliceOf(w.rowType), len(rows), len(rows))
	}
	for i, row := range rows {
		s.at(i).Set(row.Value(w.rowType))
	}
	return s
}

func (s snapshot) at(i int) reflect.Value {
	if len(s.rows) == 1 {
		return s.saved
	}
	return s.saved.Index(i)
}

// restoreAfter, when deferred, gives the rows their old values if there was an error.
func (s snapshot) restoreAfter(err *error) {
	if *err != nil {
		s.restore()
	}
}

func (s snapshot) restore() { s.restoreBut(nil) }

func (s snapshot) restoreBut(kept map[mem.Ptr]bool) {
	for i, row := range s.rows {
		if !kept[row] {
			row.Value(s.at(i).Type()).Set(s.at(i))
		}
	}
}
