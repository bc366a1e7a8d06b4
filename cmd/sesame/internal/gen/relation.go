package gen

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
)

var relationTags = map[model.RelationKind]string{
	model.BelongsTo: "rel:belongs-to", model.HasOne: "rel:has-one", model.HasMany: "rel:has-many",
}

// linkOf returns a catalog relation's link, which never fails.
func linkOf(r *model.Relation) *model.Link {
	link, _ := r.Link()
	return link
}

func (f *file) nameRelations(tables []*model.Model) {
	for _, m := range tables {
		for _, r := range m.Relations {
			if t := f.types[m]; t != nil && f.expressible(r) && !f.isInCircle(m, r) {
				t.relations[r] = t.fields.claim(fieldName(r.Name))
			}
		}
	}
}

// expressible reports whether bun accepts a relation: the parent has a primary key, and the columns fit in a join option.
func (f *file) expressible(r *model.Relation) bool {
	link := linkOf(r)
	for _, c := range slices.Concat(link.From, link.To, link.JunctionFrom, link.JunctionTo) {
		fitsInJoin := !strings.ContainsAny(c.Name, ",=") && strings.TrimSpace(c.Name) == c.Name
		if f.types[c.Model] == nil || !isUsable(c) || !fitsInJoin {
			return false
		}
	}
	own := link.From[0].Model
	switch r.Kind {
	case model.BelongsTo:
		return hasKey(link.Target)
	case model.ManyToMany:
		return hasKey(own) && hasKey(link.Target)
	default:
		return hasKey(own)
	}
}

// isInCircle reports whether a relation's junction has many-to-many relations whose junctions lead back to m.
// Bun must meet a junction before any struct that names it, so no order would load those.
func (f *file) isInCircle(m *model.Model, r *model.Relation) bool {
	if link := linkOf(r); link.Junction == link.Target {
		return true // the other half of a table's relation through itself, in whose query bun would give both one alias
	}
	seen := map[*model.Model]bool{}
	var leadsBack func(r *model.Relation) bool
	leadsBack = func(r *model.Relation) bool {
		junction := linkOf(r).Junction
		if junction == nil || seen[junction] || !f.expressible(r) {
			return false
		}
		seen[junction] = true
		return junction == m || slices.ContainsFunc(junction.Relations, leadsBack)
	}
	return leadsBack(r)
}

func (f *file) writeOmission(r *model.Relation) {
	link := linkOf(r)
	lacksStruct := f.types[link.Target] == nil || link.Junction != nil && f.types[link.Junction] == nil
	switch {
	case lacksStruct:
	case f.expressible(r):
		f.printf("// The relation %q is left out: bun cannot follow the circle through its junction %q.\n", r.Name, link.Junction.Name)
	default:
		f.printf("// The relation %q is left out: bun needs a primary key and plain column names.\n", r.Name)
	}
}

func (f *file) writeRelation(t *structType, r *model.Relation) {
	link := linkOf(r)
	name, ok := t.relations[r]
	if !ok {
		f.writeOmission(r)
		return
	}
	goType := "*" + f.types[link.Target].name
	if r.ToMany() {
		goType = "[]" + f.types[link.Target].name
	}
	if r.Kind == model.ManyToMany {
		join := f.parentField(link.JunctionFrom, link.From) + "=" + f.parentField(link.JunctionTo, link.To)
		f.printf("%s %s %s\n", name, goType, structTag(option("m2m", link.Junction.Name), "join:"+join))
		return
	}
	options := []string{relationTags[r.Kind]}
	for i, from := range link.From {
		options = append(options, option("join", from.Name+"="+link.To[i].Name))
	}
	f.printf("%s %s %s\n", name, goType, structTag(options...))
}

// parentField returns the field of a junction's struct that follows the foreign key between two sets of columns.
func (f *file) parentField(from, to []*model.Column) string {
	for r, name := range f.types[from[0].Model].relations {
		if link := linkOf(r); r.Kind == model.BelongsTo && slices.Equal(link.From, from) && slices.Equal(link.To, to) {
			return name
		}
	}
	return ""
}

func (f *file) writeRegister(tables []*model.Model) {
	f.printf("\n// Register tells bun about the junction tables. Call it before you use the models in bun's own queries.\n")
	f.printf("func Register(db *bun.DB) {\n")
	seen := map[*model.Model]bool{}
	for _, m := range tables {
		f.registerJunctionsOf(m, seen)
	}
	f.printf("}\n")
}

// registerJunctionsOf writes each junction after its own junctions, which bun must know first.
func (f *file) registerJunctionsOf(m *model.Model, seen map[*model.Model]bool) {
	for _, r := range m.Relations {
		junction := linkOf(r).Junction
		isWritten := f.types[m] != nil && f.types[m].relations[r] != ""
		if isWritten && junction != nil && !seen[junction] {
			seen[junction] = true
			f.registerJunctionsOf(junction, seen)
			f.printf("db.RegisterModel((*%s)(nil))\n", f.types[junction].name)
		}
	}
}
