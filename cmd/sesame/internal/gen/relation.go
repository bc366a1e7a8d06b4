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
			if t := f.types[m]; t != nil && f.expressible(r) {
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

func (f *file) writeRelation(t *structType, r *model.Relation) {
	link := linkOf(r)
	name, ok := t.relations[r]
	if !ok {
		if f.types[link.Target] != nil && (link.Junction == nil || f.types[link.Junction] != nil) {
			f.printf("// The relation %q is left out: bun needs a primary key and plain column names.\n", r.Name)
		}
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
	var register func(junction *model.Model)
	// A junction may have many-to-many relations of its own, whose junctions bun must know first.
	registerJunctionsOf := func(m *model.Model) {
		for _, r := range m.Relations {
			if t := f.types[m]; t != nil && r.Kind == model.ManyToMany && t.relations[r] != "" {
				register(linkOf(r).Junction)
			}
		}
	}
	register = func(junction *model.Model) {
		if !seen[junction] {
			seen[junction] = true
			registerJunctionsOf(junction)
			f.printf("db.RegisterModel((*%s)(nil))\n", f.types[junction].name)
		}
	}
	for _, m := range tables {
		registerJunctionsOf(m)
	}
	f.printf("}\n")
}
