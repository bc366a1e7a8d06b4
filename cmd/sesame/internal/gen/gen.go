// Package gen writes the tables of a catalog as Go source for bun models.
package gen

import (
	"bytes"
	"context"
	"fmt"
	"go/format"
	"go/token"
	"slices"
	"strings"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
)

// file is one Go file in the making.
type file struct {
	dialect dialect.Name
	types   map[*model.Model]*structType
	imports map[string]bool
	asText  map[*model.Column]bool // arrays that fit no slice
	body    bytes.Buffer
}

// structType is the Go side of a table.
type structType struct {
	name   string
	fields identifiers
	// columns and relations hold the field names of those that bun can express.
	columns   map[*model.Column]string
	relations map[*model.Relation]string
}

// Source returns a formatted Go file with a model for each table, and the relations among those tables.
// Whatever bun cannot express is left out, with a comment that says why.
func Source(ctx context.Context, db *bun.DB, pkg string, tables []*model.Model) ([]byte, error) {
	if !token.IsIdentifier(pkg) || pkg == "_" {
		return nil, fmt.Errorf("%q is not a valid package name", pkg)
	}
	asText, err := arraysThatFitNoSlice(ctx, db.DB, tables)
	if err != nil {
		return nil, err
	}
	f := &file{dialect: db.Dialect().Name(), types: map[*model.Model]*structType{}, imports: map[string]bool{}, asText: asText}
	f.nameTypes(tables)
	f.nameRelations(tables)
	f.writeRegister(tables)
	for _, m := range tables {
		f.writeType(m)
	}
	head := fmt.Sprintf("// Package %s holds bun models. They were written by sesame gen and are yours to edit.\npackage %[1]s\n\nimport (\n", pkg)
	for _, path := range []string{"encoding/json", "time"} {
		if f.imports[path] {
			head += fmt.Sprintf("%q\n", path)
		}
	}
	return format.Source(append([]byte(head+"\n\"github.com/uptrace/bun\"\n)\n"), f.body.Bytes()...))
}

func (f *file) printf(format string, args ...any) { fmt.Fprintf(&f.body, format, args...) }

func (f *file) nameTypes(tables []*model.Model) {
	taken := identifiers{"Register": true}
	for _, m := range tables {
		nameable := m.Table != "" && quotable(m.Table) && quotable(m.Schema)
		if !nameable || !slices.ContainsFunc(m.Columns, isUsable) {
			continue
		}
		t := &structType{
			name: taken.claim(typeName(m)), fields: identifiers{"BaseModel": true},
			columns: map[*model.Column]string{}, relations: map[*model.Relation]string{},
		}
		for _, c := range m.Columns {
			if isUsable(c) {
				t.columns[c] = t.fields.claim(fieldName(c.Name))
			}
		}
		f.types[m] = t
	}
}

// quotable reports whether bun can quote a name. It reads a dot as a separator and a leading star as all columns.
func quotable(name string) bool { return !strings.Contains(name, ".") && !strings.HasPrefix(name, "*") }

func isUsable(c *model.Column) bool { return c.Name != "" && quotable(c.Name) }

// hasKey reports whether the struct has the whole primary key. A part of one would let an update hit other rows.
func hasKey(m *model.Model) bool {
	return len(m.Keys) > 0 && !slices.ContainsFunc(m.Keys, func(c *model.Column) bool { return !isUsable(c) })
}

func (f *file) writeType(m *model.Model) {
	t, what := f.types[m], "table"
	if m.View {
		what = "view"
	}
	if t == nil {
		f.printf("\n// The %s %q is left out: bun cannot quote its name, or that of any of its columns.\n", what, m.Name)
		return
	}
	f.printf("\n// %s is a row of the %s %q.\ntype %[1]s struct {\n", t.name, what, m.Name)
	f.printf("bun.BaseModel %s\n\n", structTag(option("table", m.Name)))
	for _, c := range m.Columns {
		f.writeColumn(t, c)
	}
	f.printf("\n")
	for _, r := range m.Relations {
		f.writeRelation(t, r)
	}
	f.printf("}\n")
}
