package gen

import (
	"slices"
	"strconv"
	"strings"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

func (f *file) writeColumn(t *structType, c *model.Column) {
	name, ok := t.columns[c]
	if !ok {
		f.printf("// The column %q is left out: bun cannot quote its name.\n", c.Name)
		return
	}
	if f.asText[c] {
		f.printf("// %s is an array as PostgreSQL writes it, such as {{1,2},{3,4}}: bun cannot read it into a slice.\n", name)
	}
	f.printf("%s %s %s\n", name, f.goType(c), structTag(f.columnOptions(c)...))
}

func (f *file) goType(c *model.Column) string {
	switch {
	case f.asText[c] && c.NotNull:
		return "string"
	case f.asText[c]:
		return "*string"
	case c.Kind == value.Array:
		return "[]" + f.elementType(c.Element)
	case c.Kind == value.Bytes, f.dialect == dialect.MySQL && strings.HasPrefix(c.SQLType, "bit("):
		return "[]byte"
	case c.NotNull, c.Key, c.Kind == value.JSON:
		return f.scalarType(c.Kind)
	}
	return "*" + f.scalarType(c.Kind)
}

func (f *file) elementType(kind value.Kind) string {
	if kind == value.JSON || kind == value.Decimal {
		return "string"
	}
	return f.scalarType(kind)
}

func (f *file) scalarType(kind value.Kind) string {
	switch kind {
	case value.Bytes:
		return "[]byte"
	case value.JSON:
		f.imports["encoding/json"] = true
		return "json.RawMessage"
	case value.Decimal:
		f.imports["encoding/json"] = true
	case value.Time:
		f.imports["time"] = true
	default:
	}
	return kind.GoType().String()
}

// fieldOptions are the words that bun warns about where a tag's name should stand.
var fieldOptions = strings.Fields(`column alt type array hstore composite multirange json_use_number msgpack notnull nullzero
	default unique soft_delete scanonly skipupdate pk autoincrement rel join join_on on_update on_delete m2m polymorphic identity`)

func (f *file) columnOptions(c *model.Column) []string {
	options := []string{c.Name}
	if c.Name == "-" || strings.ContainsAny(c.Name, tagSyntax) || slices.Contains(fieldOptions, c.Name) {
		options[0] = option("column", c.Name)
	}
	add := func(name string, applies bool) {
		if applies {
			options = append(options, name)
		}
	}
	key := c.Key && hasKey(c.Model)
	add("pk", key)
	add("autoincrement", c.AutoIncrement)
	// On SQLite, bun leaves a zero field out of an INSERT only if it is also notnull.
	generatedOnSQLite := c.Generated && f.dialect == dialect.SQLite
	add("notnull", !key && (c.NotNull || generatedOnSQLite))
	// A zero time or an empty UUID asks for the default. A zero number or false is a value.
	zeroIsUnset := slices.Contains([]value.Kind{value.Time, value.UUID, value.Decimal, value.JSON}, c.Kind)
	zeroMeansDefault := zeroIsUnset && c.HasDefault && !c.AutoIncrement
	nullableJSON := c.Kind == value.JSON && !c.NotNull
	add("nullzero", c.Generated || zeroMeansDefault || nullableJSON)
	add("skipupdate", c.Generated)
	add("array", c.Kind == value.Array && !f.asText[c])
	if sqlType := f.declaredType(c); sqlType != "" {
		options = append(options, option("type", sqlType))
	}
	return options
}

// declaredType returns the column's type where the field's type does not tell it.
func (f *file) declaredType(c *model.Column) string {
	switch {
	case c.Kind == value.Decimal && !strings.HasPrefix(c.SQLType, "decimal") && !strings.HasPrefix(c.SQLType, "numeric"):
		return "numeric"
	case f.asText[c]:
		return "" // bun would want a slice
	case c.SQLType == "hstore":
		return "" // bun would want a map
	case c.Kind == value.Decimal, c.Kind == value.JSON, c.Kind == value.UUID, c.Kind == value.Array, c.Kind == value.Other,
		c.Kind == value.Time, c.Enum != nil && f.dialect == dialect.PG:
		return c.SQLType
	case c.Kind == value.Bytes && f.dialect == dialect.MySQL && !strings.Contains(c.SQLType, "blob") && !strings.Contains(c.SQLType, "binary"):
		return c.SQLType // spatial, or a vector
	}
	return ""
}

// tagSyntax are the characters that mean something in a bun tag.
const tagSyntax = `,:"(`

var tagEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// option writes one option of a bun tag.
func option(name, text string) string {
	outside := text // bun passes over what stands in brackets
	open, end := strings.Index(text, "("), strings.Index(text, ")")
	if strings.Count(text, "(") == 1 && end > open {
		outside = text[:open] + text[end:]
	}
	switch {
	case strings.Contains(text, `"`), strings.HasSuffix(text, `\`):
		return name + `:"` + tagEscapes.Replace(text) + `"`
	case strings.ContainsAny(outside, tagSyntax):
		return name + `:"` + text + `"` // bun undoes escapes only when one stands before a quote
	}
	return name + ":" + text
}

func structTag(options ...string) string {
	tag := "bun:" + strconv.Quote(strings.Join(options, ","))
	if strconv.CanBackquote(tag) {
		return "`" + tag + "`"
	}
	return strconv.Quote(tag)
}
