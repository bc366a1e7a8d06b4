package run

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
)

// snapshot is a shallow copy of rows. It takes back the keys and defaults of an insert that did not happen after all.
type snapshot struct {
	rows  []mem.Ptr
	saved reflect.Value // a slice of them, or a lone one
	// embedded is the fields behind the rows' embedded pointers, which the copies share.
	embedded []savedField
}

type savedField struct {
	row          mem.Ptr
	field, saved reflect.Value
}

func (w *writer) snapshot(rows []mem.Ptr) snapshot { return snapshotOf(w.model, w.rowType, rows) }

func snapshotOf(m *model.Model, rowType reflect.Type, rows []mem.Ptr) snapshot {
	s := snapshot{rows: rows}
	if len(rows) == 1 {
		s.saved = reflect.New(rowType).Elem()
	} else {
		s.saved = reflect.MakeSlice(reflect.SliceOf(rowType), len(rows), len(rows))
	}
	for i, row := range rows {
		s.at(i).Set(row.Value(rowType))
		if rowType == m.Type {
			s.saveEmbedded(m, row)
		}
	}
	return s
}

func (s *snapshot) saveEmbedded(m *model.Model, row mem.Ptr) {
	for _, c := range m.BehindPointers {
		if field, ok := c.FieldIn(row.Value(m.Type)); ok {
			saved := reflect.New(c.Type).Elem()
			saved.Set(field)
			s.embedded = append(s.embedded, savedField{row, field, saved})
		}
	}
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
	for _, f := range s.embedded {
		if !kept[f.row] {
			f.field.Set(f.saved)
		}
	}
}
