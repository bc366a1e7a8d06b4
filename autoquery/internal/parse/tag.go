package parse

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/value"
)

// Tag is a field's autoquery tag: `autoquery:"name,column:C,op:gte,or,format:%{}%,template:…"`.
// The template comes last and takes the rest, commas included.
type Tag struct {
	Name, Column     string
	Operator         Operator
	Format, Template string
	Or, And          bool
	NoFilter         bool
}

// TagOf reads the value of an autoquery tag.
func TagOf(text string) (Tag, error) {
	var tag Tag
	for first := true; text != ""; first = false {
		if template, ok := strings.CutPrefix(strings.TrimSpace(text), "template:"); ok {
			tag.Template = template
			break
		}
		var part string
		part, text, _ = strings.Cut(text, ",")
		key, setting, hasSetting := strings.Cut(strings.TrimSpace(part), ":")
		known := true
		switch {
		case key == "column" && hasSetting:
			tag.Column = setting
		case key == "format" && hasSetting:
			tag.Format = setting
		case key == "op" && hasSetting:
			tag.Operator, known = OperatorNamed(setting)
		case hasSetting:
			known = false
		case key == "or":
			tag.Or = true
		case key == "and":
			tag.And = true
		case key == "nofilter":
			tag.NoFilter = true
		case first:
			tag.Name = key
		default:
			known = false
		}
		if !known {
			return tag, fmt.Errorf("the autoquery tag has the unknown setting %q", part)
		}
	}
	return tag, nil
}

// RequestField is one field of a request struct.
type RequestField struct {
	reflect.StructField
	// Wire is the argument's name: from the autoquery tag, else the json tag, else the field's name in camelCase.
	Wire     string
	Settings Tag
}

// RequestFields lists the arguments of a request struct, with those of its embedded structs.
func RequestFields(t reflect.Type) ([]RequestField, error) {
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("the request type %s is not a struct", t)
	}
	var all []RequestField
	var skipped [][]int
	for _, f := range reflect.VisibleFields(t) {
		embedded := f.Anonymous && !value.IsScalar(f.Type)
		taggedOut := f.Tag.Get("json") == "-" || f.Tag.Get("autoquery") == "-"
		unreachable := !f.IsExported() && f.Type.Kind() != reflect.Struct // an unexported struct may hold exported fields
		if taggedOut || unreachable {
			skipped = append(skipped, f.Index)
		}
		inside := func(outer []int) bool { return fields.Contains(outer, f.Index) }
		if embedded || !f.IsExported() || slices.ContainsFunc(skipped, inside) {
			continue
		}
		tag, err := TagOf(f.Tag.Get("autoquery"))
		if err != nil {
			return nil, fmt.Errorf("%s.%s: %w", t.Name(), f.Name, err)
		}
		jsonName, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		all = append(all, RequestField{f, cmp.Or(tag.Name, jsonName, Camel(f.Name)), tag})
	}
	return all, nil
}
