package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file finds the parent's field that a Linking is given, and works out what it holds afterwards.

// structsAfterwards returns what the relation's field is to hold, with each row once.
func (l *linker) structsAfterwards() ([]mem.Ptr, error) {
	columns := slices.DeleteFunc(slices.Clone(l.link.Target.Keys), l.target.isTenant)
	given, err := keysIn(l.given, columns)
	if err != nil {
		return nil, err
	}
	held, err := keysIn(l.held, columns)
	if err != nil {
		return nil, err
	}
	var structs []mem.Ptr
	isGiven, isListed := given.textSet(), map[string]bool{}
	for i, row := range l.held {
		if l.how == Attach || l.how == Detach && !isGiven[held.text(i)] {
			structs = append(structs, row)
			isListed[held.text(i)] = true
		}
	}
	for i, row := range l.given {
		if l.how != Detach && !isListed[given.text(i)] {
			structs = append(structs, row)
			isListed[given.text(i)] = true
		}
	}
	return structs, nil
}

// sliceOf returns a new slice of the structs, or of pointers to them. Parents with one key may share the old one.
func sliceOf(sliceType reflect.Type, structs []mem.Ptr) reflect.Value {
	slice := reflect.MakeSlice(sliceType, len(structs), len(structs))
	element := sliceType.Elem()
	for i, at := range structs {
		if element.Kind() == reflect.Pointer {
			slice.Index(i).Set(at.Value(element.Elem()).Addr())
		} else {
			slice.Index(i).Set(at.Value(element))
		}
	}
	return slice
}

// relationAt returns the name of the to-many relation whose field is at an address, in a parent or in its model's stand-in.
func relationAt(m *model.Model, parent mem.Ptr, field any) (string, error) {
	pointer := reflect.ValueOf(field)
	name := ""
	if n := tree.Operand(field); n != nil && n.Op == tree.Field && n.Ref.Root == m.Type && len(n.Ref.Path) == 1 && n.Ref.Index == nil {
		name = n.Ref.Path[0]
	}
	for _, relation := range m.Relations {
		declared, _ := m.Type.FieldByName(relation.Name)
		own, err := parent.Value(m.Type).FieldByIndexErr(declared.Index)
		isOwn := err == nil && own.Addr().UnsafePointer() == pointer.UnsafePointer()
		if relation.ToMany() && (isOwn || relation.Name == name) {
			return relation.Name, nil
		}
	}
	return "", fault.Invalid("the %s is not the address of a has-many or many-to-many field of this %s; pass &parent.Field", pointer.Type(), m.Name)
}
