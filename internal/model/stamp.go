package model

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/value"
)

// A stamp is a column in which Sesame keeps the time when its row was created, or was last updated.

// IsStamp reports whether the column is its model's Created or Updated.
func (c *Column) IsStamp() bool { return c == c.Model.Created || c == c.Model.Updated }

// findStamps sets Created and Updated. It goes by the struct's fields, to find a tag on one that is no column.
func (m *Model) findStamps() (err error) {
	m.Created, err = m.stampTagged("created")
	if err != nil {
		return err
	}
	m.Updated, err = m.stampTagged("updated")
	switch {
	case err != nil, m.Updated == nil:
		return err
	case m.Updated == m.Created:
		return fmt.Errorf(`%s cannot be tagged both sesame:"created" and sesame:"updated"`, m.Updated.GoName)
	case slices.Contains(m.Keys, m.Updated):
		return fmt.Errorf(`%s cannot be tagged sesame:"updated": it is part of the primary key`, m.Updated.GoName)
	}
	return nil
}

// stampTagged returns nil if no field has the tag.
func (m *Model) stampTagged(option string) (stamp *Column, err error) {
	refuse := func(field, reason string) error {
		return fmt.Errorf("%s cannot be tagged sesame:%q: %s", field, option, reason)
	}
	for _, field := range reflect.VisibleFields(m.Type) {
		if c := m.ColumnAt(field.Index); hasOption(field.Tag, option) && (c == nil || c.ScanOnly) {
			return nil, refuse(field.Name, "it is not a column that is written")
		}
	}
	for _, c := range m.Columns {
		switch {
		case !hasOption(c.Tag, option):
		case c.Kind != value.Time:
			return nil, refuse(c.GoName, fmt.Sprintf("it is a %s, and not a time", c.Type))
		case c == m.SoftDelete:
			return nil, refuse(c.GoName, "it is the mark of soft delete")
		case stamp != nil:
			return nil, refuse(c.GoName, stamp.GoName+" has that tag already")
		default:
			stamp = c
		}
	}
	return stamp, nil
}

func hasOption(tag reflect.StructTag, option string) bool {
	return slices.Contains(strings.Split(tag.Get("sesame"), ","), option)
}
