package autoquery

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// form is what the body of one write may hold.
type form struct {
	request reflect.Type // the declared struct, if there is one
	inputs  []*input
	stamps  []stamp
}

// input is one field of a form.
type input struct {
	name      string
	spellings []string
	path      []string
	column    *model.Column // nil for a field that only hooks and Validate see
	index     []int         // in the declared struct
	goType    reflect.Type  // nil for a catalog's column
	tag       reflect.StructTag
	typ       parse.Type

	key, version bool // it names the row, or the version that was read
	generated    bool // so a create takes only a null or a zero for it
	required     bool
}

func (f *form) input(name string) *input {
	i := slices.IndexFunc(f.inputs, func(in *input) bool { return in.name == name })
	for folded, n := names.Fold(name), 0; i < 0 && n < mostSpellings; n++ {
		i = slices.IndexFunc(f.inputs, func(in *input) bool { return n < len(in.spellings) && in.spellings[n] == folded })
	}
	if i < 0 {
		return nil
	}
	return f.inputs[i]
}

// mostSpellings is the JSON name, and the Go and SQL names of a result field and of its column.
const mostSpellings = 5

func (f *form) inputFor(c *model.Column) *input {
	if i := slices.IndexFunc(f.inputs, func(in *input) bool { return in.column == c }); i >= 0 {
		return f.inputs[i]
	}
	return nil
}

func (in *input) nullable() bool {
	switch {
	case in.column != nil && (in.column.NotNull || in.column.Key):
		return false
	case in.goType == nil:
		return true
	}
	return canHoldNull(in.goType) || in.column != nil && in.column.Field != nil && in.column.Field.NullZero
}

func (e *endpoint) buildForms(v *view) (map[Action]*form, error) {
	columns := e.from[0].fields()
	var stamps []stamp
	for _, s := range e.stamps {
		if f := columnNamed(columns, s.name); f != nil {
			s.column = f.column
			stamps = append(stamps, s)
		} else if !s.lenient {
			return nil, fmt.Errorf("there is no column %q for the server to set%s", s.name, names.Hint(s.name, namesOf(columns)))
		}
	}
	owned, err := e.serverColumns()
	if err != nil {
		return nil, err
	}
	owns := func(c *model.Column) bool {
		stamped := slices.ContainsFunc(stamps, func(s stamp) bool { return s.column == c })
		return stamped || c.Generated || slices.ContainsFunc(owned, func(other *model.Column) bool { return other.Name == c.Name })
	}
	forms := map[Action]*form{}
	for _, action := range writeActions {
		f := &form{request: e.writeRequests[action], stamps: stamps}
		if e.writes[action] == nil && f.request != nil {
			return nil, fmt.Errorf("%s is declared for %s, which Writable has not turned on", f.request, action)
		} else if e.writes[action] == nil {
			continue
		}
		if err := f.addDeclared(columns, owns); err != nil {
			return nil, err
		}
		for _, shown := range slices.Concat(v.fields, v.keys) {
			c := shown.column
			if c != nil && shown.table == e.from[0] && f.inputFor(c) == nil &&
				(c.Key && action != Create || c == e.model.Version || f.request == nil && action != Delete && !owns(c)) {
				f.inputs = append(f.inputs, inputOf(shown))
			}
		}
		for _, in := range f.inputs {
			in.classify(action, e.model, owns)
		}
		forms[action] = f
	}
	return forms, nil
}

func inputOf(f *field) *input {
	in := &input{name: f.name, column: f.column, typ: f.typ, tag: f.tag}
	for _, name := range f.spellings() {
		in.spellings = append(in.spellings, names.Fold(name))
	}
	if f.out != nil && len(f.out.Path) > 1 {
		in.path = f.out.Path
	}
	if f.column.Field != nil {
		in.goType = f.column.Type
	}
	return in
}

func (f *form) addDeclared(columns []*field, owns func(*model.Column) bool) error {
	if f.request == nil {
		return nil
	}
	fields, err := parse.RequestFields(f.request)
	for _, declared := range fields {
		in := &input{
			name: declared.Wire, spellings: []string{names.Fold(declared.Wire), names.Fold(declared.Name)},
			index: declared.Index, goType: declared.Type, tag: declared.Tag, typ: parse.TypeOf(declared.Type, value.KindOf(declared.Type)),
		}
		wanted := cmp.Or(declared.Settings.Column, declared.Name)
		switch source := columnNamed(columns, wanted, cmp.Or(declared.Settings.Column, declared.Wire)); {
		case declared.Settings.NoFilter, source == nil && names.Fold(wanted) == resetArgument:
		case source == nil:
			return fmt.Errorf("%s.%s: there is no column %q%s", f.request, declared.Name, wanted, names.Hint(wanted, namesOf(columns)))
		case owns(source.column) && !source.column.Key:
			return fmt.Errorf("%s.%s: only the server sets %s", f.request, declared.Name, source.name)
		default:
			if in.column = source.column; in.typ.Go == source.typ.Go {
				in.typ = source.typ
			}
		}
		f.inputs = append(f.inputs, in)
	}
	return err
}

func (in *input) classify(action Action, m *model.Model, owns func(*model.Column) bool) {
	c := in.column
	if c == nil {
		return
	}
	generatedKey := c.Key && (c.AutoIncrement || owns(c) || c.HasDefault && len(m.Keys) == 1 && (m.IsStruct() || c.Kind == value.UUID))
	in.key, in.version = c.Key && action != Create, c == m.Version
	in.generated = generatedKey || in.version
	_, fillsItself := reflect.New(m.Type).Interface().(bun.BeforeAppendModelHook)
	switch {
	case in.key && action != Save, in.version && action == Update:
		in.required = true
	case action == Patch, action == Delete, in.generated, c.HasDefault, c.AutoIncrement, fillsItself:
	default:
		// A struct's plain field has its zero to fall back on.
		in.required = c.Key || c.NotNull && (c.Field == nil || c.Field.NullZero || canHoldNull(c.Type))
	}
}

func (e *endpoint) describeWrite(v *view, action Action, columns []apidesc.Column) apidesc.Write {
	w := apidesc.Write{Action: string(action), Name: e.nameOf(action), Method: methodOf[action], Routes: []string{}, Fields: []apidesc.Field{}}
	if e.itemRoute != "" && action != Create && action != Save {
		w.Routes = append(w.Routes, e.itemRoute)
	}
	if e.pattern != "" && (action != Update || e.writes[Save] == nil) {
		w.Routes = append(w.Routes, e.pattern)
	}
	for _, in := range v.forms[action].inputs {
		if action == Create && in.generated {
			continue
		}
		fromRoute := slices.ContainsFunc(e.variables, func(name string) bool {
			d := v.declaredAs(name)
			return d != nil && d.target.field != nil && d.target.field.column == in.column
		})
		f := apidesc.Field{
			Name: in.name, Path: in.path, Value: describeValue(in.typ, in.goType, in.tag, e.quoteInt64),
			Required: in.required && !fromRoute && action != Delete, Key: in.key, Version: in.version,
		}
		f.Nullable = in.nullable()
		w.Fields = append(w.Fields, f)
		if i := slices.Index(v.fields, v.fieldOf(in.column)); in.column != nil && i >= 0 && !in.key && !in.version {
			columns[i].Writable, columns[i].Required = true, columns[i].Required || f.Required && action == Create
		}
	}
	return w
}

// hasGroup reports whether name is that of an embedded struct, whose fields come in an object of their own.
func (f *form) hasGroup(name string) bool {
	prefix := names.Fold(name) + "."
	return slices.ContainsFunc(f.inputs, func(in *input) bool { return in.path != nil && strings.HasPrefix(in.spellings[0], prefix) })
}
