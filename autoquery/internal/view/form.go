package view

import (
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// Form is what the body of one write may hold.
type Form struct {
	Request reflect.Type // the declared struct, if there is one
	Inputs  []*Input
}

// Input is one field of a form.
type Input struct {
	Name   string
	Column *model.Column // nil for a field that only hooks and Validate see
	Index  []int         // in the declared struct; nil if it is not in one
	GoType reflect.Type  // nil for a catalog's column
	Type   parse.Type

	Key       bool // it names the row
	Version   bool // it is the version that the client has read
	Generated bool // the server sets it in a new row, so a create takes only a null or a zero for it
	// Fixed: an update of a row leaves its column alone, so it takes only the value that the row has already.
	Fixed    bool
	Required bool

	spellings []string // folded, the likeliest first
	path      []string // its keys in JSON, if it is in a nested object
	tag       reflect.StructTag
}

// mostSpellings counts the JSON name, and the Go and SQL names of a result field and of its column.
const mostSpellings = 5

// Input finds an input by any of its names, or returns nil. Where two inputs share a name, the likelier spelling wins.
func (f *Form) Input(name string) *Input {
	if in := first(f.Inputs, func(in *Input) bool { return in.Name == name }); in != nil {
		return in
	}
	folded := names.Fold(name)
	for rank := range mostSpellings {
		for _, in := range f.Inputs {
			if rank < len(in.spellings) && in.spellings[rank] == folded {
				return in
			}
		}
	}
	return nil
}

// InputFor returns the input that writes a column, or nil.
func (f *Form) InputFor(c *model.Column) *Input {
	return first(f.Inputs, func(in *Input) bool { return in.Column == c })
}

// IsWrittenBy reports whether an action can make use of a value for the input. A save may create a row.
func (in *Input) IsWrittenBy(action Action) bool {
	if action == Create {
		return !in.Generated
	}
	return action == Save || !in.Fixed
}

// Nullable reports whether the input takes a null.
func (in *Input) Nullable() bool {
	c := in.Column
	if c != nil && (c.NotNull || c.Key) {
		return false
	}
	storesZeroAsNull := c != nil && c.Field != nil && c.Field.NullZero
	return in.GoType == nil || value.CanHoldNull(in.GoType) || storesZeroAsNull
}

// ColumnInput returns an input that belongs to no form, to read a value for a column that no client writes.
func ColumnInput(c *model.Column) *Input { return inputOf(&Field{Column: c, Type: typeOfColumn(c)}) }

func inputOf(f *Field) *Input {
	in := &Input{Name: f.Name, Column: f.Column, Type: f.Type, tag: f.tag}
	for _, name := range f.spellings() {
		in.spellings = append(in.spellings, names.Fold(name))
	}
	if f.Out != nil && len(f.Out.Path) > 1 {
		in.path = f.Out.Path
	}
	if f.Column.Field != nil {
		in.GoType = f.Column.Type
	}
	return in
}
