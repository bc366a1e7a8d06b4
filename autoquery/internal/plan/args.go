package plan

import (
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/value"
)

// fillField stores a declared argument's items in the request struct that args points to, if it has a field there.
func fillField(args reflect.Value, d *view.Declared, items []string) error {
	if d.Index == nil || len(items) == 0 {
		return nil
	}
	field := fields.At(args.Elem(), d.Index)
	if d.List {
		return appendItems(field, d.Type, items)
	}
	isPlainText := d.Type.Kind == value.Text && !d.Type.ByName()
	if isPlainText && len(items) > 1 {
		items = []string{parse.JoinList(items)}
	}
	for _, item := range items { // each is checked, and the last one stays
		v, err := d.Type.Parse(item)
		if err != nil {
			return err
		}
		if err := value.Assign(field, v); err != nil {
			return err
		}
	}
	return nil
}

// appendItems appends to a field that is a slice, or a pointer to one.
func appendItems(field reflect.Value, t parse.Type, items []string) error {
	if field.Kind() == reflect.Pointer {
		if field.IsNil() {
			field.Set(reflect.New(field.Type().Elem()))
		}
		field = field.Elem()
	}
	for _, item := range items {
		v, err := t.Parse(item)
		if err != nil {
			return err
		}
		field.Set(reflect.Append(field, reflect.Zero(field.Type().Elem())))
		if err := value.Assign(field.Index(field.Len()-1), v); err != nil {
			return err
		}
	}
	return nil
}

// fillWriteArgs passes an item's values through the write's declared struct, whose Validate may also tidy them.
// It returns a pointer to the struct, or nil if the write has none.
func (p *changePlanner) fillWriteArgs() (any, error) {
	if p.form.Request == nil {
		return nil, nil
	}
	args := reflect.New(p.form.Request)
	for in, v := range p.given {
		if in.Index == nil {
			continue
		}
		if err := value.Assign(fields.At(args.Elem(), in.Index), v); err != nil {
			return nil, err
		}
	}
	if err := p.validate(args.Interface()); err != nil {
		return nil, err
	}
	for _, in := range p.form.Inputs {
		if in.Index == nil || in.Key || in.Version {
			continue
		}
		field := fields.At(args.Elem(), in.Index)
		if p.given[in] != nil || !field.IsZero() {
			p.given[in] = field.Interface()
		}
	}
	return args.Interface(), nil
}
