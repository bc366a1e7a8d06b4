package run

import (
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
)

// keyList is the values that some rows have in some columns of a table. They are encoded.
type keyList struct {
	columns []*model.Column
	keys    [][]any
}

// keyIn returns what a struct holds in columns of its model, encoded.
func keyIn(row mem.Ptr, columns []*model.Column) ([]any, error) {
	key := make([]any, len(columns))
	for i, c := range columns {
		var err error
		key[i], err = keyOf(row.Value(c.Model.Type), c)
		if err != nil {
			return nil, err
		}
	}
	return key, nil
}

func keysIn(rows []mem.Ptr, columns []*model.Column) (keyList, error) {
	list := keyList{columns, make([][]any, len(rows))}
	for i, row := range rows {
		var err error
		list.keys[i], err = keyIn(row, columns)
		if err != nil {
			return keyList{}, err
		}
	}
	return list, nil
}

func (l keyList) text(i int) string { return textOfKey(l.keys[i], l.columns) }

func (l keyList) foldedText(i int) string {
	return string(keyText(nil, normalKeys(l.keys[i], l.columns), true))
}

func (l keyList) textSet() map[string]bool {
	set := make(map[string]bool, len(l.keys))
	for i := range l.keys {
		set[l.text(i)] = true
	}
	return set
}

// where returns the keys at the positions that pass a test.
func (l keyList) where(passes func(i int) bool) keyList {
	kept := keyList{columns: l.columns}
	for i, key := range l.keys {
		if passes(i) {
			kept.keys = append(kept.keys, key)
		}
	}
	return kept
}

func (l keyList) distinct() keyList {
	isListed := map[string]bool{}
	return l.where(func(i int) bool {
		text := l.text(i)
		isFirst := !isListed[text]
		isListed[text] = true
		return isFirst
	})
}
